"use client";

import { type ReactNode, useState } from "react";
import { callApi } from "../ui/call-api";
import { Form, TextField, type Values } from "../ui/form";
import { useRefresh } from "../ui/use-action";
import { RecoveryCodes, requestTotp, type ScannableOffer, TotpSetup } from "./enrolment";

/** Returns recovery codes to show, an authenticator to scan, or nothing when all is done. */
export type FactorAction = (values: Values) => Promise<{ recoveryCodes?: string[]; offer?: ScannableOffer }>;

export const beginAuthenticator: FactorAction = async (values) => ({
  offer: await requestTotp("Account/BeginTotp", values),
});

interface Props {
  submit: string;
  action: FactorAction;
  asksPassword: boolean;
  close: () => void;
  children?: ReactNode;
}

/** What every change to a factor goes through: prove who you are, scan if need be, keep the recovery codes. */
export function FactorSteps({ submit, action, asksPassword, close, children }: Props): ReactNode {
  const [{ offer, recoveryCodes }, setResult] = useState<Awaited<ReturnType<FactorAction>>>({});
  const refresh = useRefresh();
  async function advance(step: ReturnType<FactorAction>): Promise<void> {
    const result = await step;
    setResult(result);
    refresh();
    if (!result.offer && !result.recoveryCodes?.length) close();
  }

  if (recoveryCodes?.length) {
    return (
      <Form submit="I have saved them" onSubmit={close}>
        <RecoveryCodes codes={recoveryCodes} />
      </Form>
    );
  }
  if (offer) {
    return (
      <Form key="confirm" submit="Turn on" onSubmit={(values) => advance(callApi("Account/ConfirmTotp", values))}>
        <TotpSetup offer={offer} />
      </Form>
    );
  }
  return (
    <Form submit={submit} onSubmit={(values) => advance(action(values))}>
      {children}
      {asksPassword && (
        <TextField label="Your password" name="password" type="password" autoComplete="current-password" required />
      )}
    </Form>
  );
}
