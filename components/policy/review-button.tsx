"use client";

import type { ReactNode } from "react";
import { DialogButton } from "../ui/dialog";
import { Review, type ReviewProps } from "./review";

type Props = Pick<ReviewProps, "changes" | "version" | "path" | "body"> & {
  label: string;
  about: string;
  className?: string;
};

export function ReviewButton({ label, about, className, ...review }: Props): ReactNode {
  return (
    <DialogButton {...{ label, about, className }} title={`${label} ${about}`}>
      {() => <Review {...review} onSaved={() => location.assign("/settings/security/policy/history")} />}
    </DialogButton>
  );
}
