import { useEffect, useState } from "react";
import type { Refusal } from "@/lib/common/errors";
import type { Preview } from "@/lib/insight/preview";
import type { Policy } from "@/lib/policy/fields";
import { callApi, toRefusal } from "../ui/call-api";

export interface PreviewState {
  preview?: Preview;
  error: Refusal | null;
  page: number;
  setPage: (page: number) => void;
}

/** Asks the server whom `changes` would stop, once typing has paused for `delay`. */
export function usePreview(changes: Partial<Policy>, delay: number): PreviewState {
  const body = JSON.stringify(changes);
  const [state, setState] = useState<Pick<PreviewState, "preview" | "error">>({ error: null });
  const [paging, setPaging] = useState({ body, page: 1 });
  const page = paging.body === body ? paging.page : 1;
  useEffect(() => {
    const asking = new AbortController();
    const timer = setTimeout(() => {
      callApi<Preview>(`SsoAdmin/PreviewSecurityPolicy?page=${page}`, JSON.parse(body), { signal: asking.signal }).then(
        (preview) => setState({ preview, error: null }),
        (error: unknown) => asking.signal.aborted || setState({ error: toRefusal(error) }),
      );
    }, delay);
    return () => {
      asking.abort();
      clearTimeout(timer);
    };
  }, [body, page, delay]);
  return { ...state, page, setPage: (next) => setPaging({ body, page: next }) };
}
