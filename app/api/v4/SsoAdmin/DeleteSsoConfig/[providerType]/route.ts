import { z } from "zod";
import { sso } from "@/lib/api/sso";
import { readInput } from "@/lib/common/read-input";
import { route } from "@/lib/http/route";
import { providerType } from "@/lib/sso/config-schema";
import { deleteConfig } from "@/lib/sso/save-config";

export const DELETE = route(sso.remove, ({ caller, params, query }) =>
  deleteConfig(caller, readInput(z.object({ providerType }), params).providerType, query.failOnLockout),
);
