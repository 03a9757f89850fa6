"use client";

import { type ReactNode, useSyncExternalStore } from "react";
import { z } from "zod";

// zod would otherwise try to compile its checks with `new Function`, which the Content-Security-Policy forbids.
if (typeof window !== "undefined") z.config({ jitless: true });

const never = (): (() => void) => () => undefined;

export function useIsReady(): boolean {
  return useSyncExternalStore(
    never,
    () => true,
    () => false,
  );
}

/** Holds every control until the page's scripts run, so that no early click or keystroke is lost. */
export function WhenReady({ children }: { children: ReactNode }): ReactNode {
  return (
    <fieldset disabled={!useIsReady()} role="none">
      {children}
    </fieldset>
  );
}
