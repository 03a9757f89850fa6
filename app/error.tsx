"use client";

import type { ReactNode } from "react";
import { Doorway } from "@/components/shell/doorway";

export default function ErrorPage(): ReactNode {
  return (
    <Doorway title="This page could not be shown">
      <p>Try again. If it keeps happening, the operator&apos;s log has the cause.</p>
      <button type="button" className="button primary" onClick={() => location.reload()}>
        Try again
      </button>
    </Doorway>
  );
}
