import type { ReactNode } from "react";

export function Logo(): ReactNode {
  return (
    <span className="text-ink inline-flex items-center gap-2 font-semibold">
      <svg aria-hidden viewBox="0 0 24 24" className="fill-accent size-6">
        <path d="M2 3h4v3h4V3h4v3h4V3h4v19h-6v-7a4 4 0 0 0-8 0v7H2z" />
      </svg>
      Gatehouse
    </span>
  );
}
