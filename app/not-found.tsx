import type { ReactNode } from "react";
import { Doorway } from "@/components/shell/doorway";

export default function NotFound(): ReactNode {
  return (
    <Doorway title="There is no such page">
      <p>
        Check the address, or go to the <a href="/">front page</a>.
      </p>
    </Doorway>
  );
}
