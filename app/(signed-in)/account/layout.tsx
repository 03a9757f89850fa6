import type { ReactNode } from "react";

export default function AccountLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <main id="content" className="mx-auto max-w-3xl space-y-8 px-4 py-6">
      {children}
    </main>
  );
}
