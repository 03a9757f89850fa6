import { connect } from "@/lib/api/connect";
import { openApiDocument } from "@/lib/api/openapi";
import { route } from "@/lib/http/route";

export const GET = route(connect.openApi, openApiDocument);
