import { createPrivateKey, X509Certificate } from "node:crypto";
import { fieldRefusal } from "../common/errors";
import { stripInvisible } from "../common/words";

const unescapeLines = (text: string): string => stripInvisible(text).replace(/\\[rn]/g, "\n");

function blocksOf(text: string, label: string): string[] {
  return [...text.matchAll(new RegExp(`-+BEGIN ${label}-+([^-]+)-+END ${label}-+`, "g"))].map(
    (match) => match[1] ?? "",
  );
}

/** Reads PEM with any line ends, PEM with literal \n, or bare base64 (several, with a blank line or comma between). */
export function readCertificates(text: string, field: string): X509Certificate[] {
  const clean = unescapeLines(text.replaceAll("\\r\\n", "\n")).replaceAll("\r\n", "\n");
  const bodies = clean.includes("BEGIN")
    ? blocksOf(clean, "CERTIFICATE")
    : clean.split(/\n\s*\n|,/).filter((body) => body.trim());
  const wasCutShort = clean.includes("BEGIN") && bodies.length !== clean.split("BEGIN CERTIFICATE").length - 1;
  try {
    if (bodies.length === 0 || wasCutShort) throw new Error("incomplete");
    return bodies.map((body) => new X509Certificate(Buffer.from(body.replace(/["'\s]/g, ""), "base64")));
  } catch {
    throw fieldRefusal(
      field,
      "That is not an X.509 certificate. Paste all of it, from BEGIN CERTIFICATE to END CERTIFICATE.",
    );
  }
}

export function toPem(certificates: X509Certificate[]): string {
  return [...new Set(certificates.map(String))].join("");
}

export interface SigningPair {
  certificate: string;
  privateKey?: string;
}

/** Our own certificate, with its private key if that was pasted along. */
export function readSigningPair(text: string): SigningPair {
  const [certificate] = readCertificates(text, "signingCertificate") as [X509Certificate];
  if (!text.includes("PRIVATE KEY")) return { certificate: String(certificate) };
  try {
    const key = createPrivateKey(unescapeLines(text).replace(/\s*\n\s*/g, "\n"));
    if (!certificate.checkPrivateKey(key)) throw new Error("mismatch");
    return { certificate: String(certificate), privateKey: key.export({ type: "pkcs8", format: "pem" }).toString() };
  } catch {
    throw fieldRefusal("signingCertificate", "The private key must be this certificate's own, and have no passphrase.");
  }
}
