"use client";

import type { ReactNode } from "react";
import { callApi } from "./call-api";
import { ErrorNotice } from "./notice";
import { useAction, useRefresh } from "./use-action";

export function ActionButton({
  action,
  className = "",
  children,
}: {
  action: () => unknown;
  className?: string;
  children: ReactNode;
}): ReactNode {
  const { run, isBusy, error } = useAction();
  return (
    <>
      <button type="button" className={`button ${className}`} aria-disabled={isBusy} onClick={() => run(action)}>
        {children}
      </button>
      {error && (
        <div className="w-full">
          <ErrorNotice error={error} />
        </div>
      )}
    </>
  );
}

/** For server components: posts to the API, then shows the page afresh. */
export function PostButton({
  path,
  body,
  ...button
}: {
  path: string;
  body?: unknown;
  className?: string;
  children: ReactNode;
}): ReactNode {
  const refresh = useRefresh();
  return <ActionButton action={() => callApi(path, body).then(refresh)} {...button} />;
}
