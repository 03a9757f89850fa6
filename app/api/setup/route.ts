import { setUpFirstDepartment, setUpSchema } from "@/lib/accounts/set-up";
import { addressOf } from "@/lib/http/client-header";
import { route } from "@/lib/http/route";

export const POST = route({ access: "own-pages", body: setUpSchema }, ({ request, body }) =>
  setUpFirstDepartment(body, addressOf(request.headers)),
);
