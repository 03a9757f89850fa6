-- CreateEnum
CREATE TYPE "Role" AS ENUM ('admin', 'member');

-- CreateEnum
CREATE TYPE "SignInMethod" AS ENUM ('password', 'passkey', 'sso');

-- CreateEnum
CREATE TYPE "MfaLevel" AS ENUM ('none', 'standard', 'phishing_resistant');

-- CreateEnum
CREATE TYPE "TokenKind" AS ENUM ('cookie', 'access', 'refresh');

-- CreateEnum
CREATE TYPE "LinkPurpose" AS ENUM ('invite', 'password', 'mfa', 'recover');

-- CreateEnum
CREATE TYPE "ProviderType" AS ENUM ('oidc', 'saml2');

-- CreateTable
CREATE TABLE "Departments" (
    "id" TEXT NOT NULL,
    "code" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Departments_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "DepartmentSecurityPolicies" (
    "departmentId" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "requireMfa" BOOLEAN NOT NULL,
    "requireSso" BOOLEAN NOT NULL,
    "sessionTimeoutMinutes" INTEGER NOT NULL,
    "maxConcurrentSessions" INTEGER NOT NULL,
    "allowedIpRanges" TEXT NOT NULL,
    "passwordExpirationDays" INTEGER NOT NULL,
    "minPasswordLength" INTEGER NOT NULL,
    "requirePasswordComplexity" BOOLEAN NOT NULL,
    "dataClassificationLevel" INTEGER NOT NULL,
    "mfaGraceUntil" TIMESTAMPTZ(3),
    "maxSessionLifetimeMinutes" INTEGER NOT NULL,
    "lockoutThreshold" INTEGER NOT NULL,
    "lockoutWindowMinutes" INTEGER NOT NULL,
    "lockoutDurationMinutes" INTEGER NOT NULL,
    "blockCommonPasswords" BOOLEAN NOT NULL,
    "passwordHistoryCount" INTEGER NOT NULL,
    "loginBanner" TEXT NOT NULL,
    "disableInactiveAfterDays" INTEGER NOT NULL,
    "requirePhishingResistantMfa" BOOLEAN NOT NULL,
    "reauthenticateForAdminChanges" BOOLEAN NOT NULL,
    "auditRetentionDays" INTEGER NOT NULL,

    CONSTRAINT "DepartmentSecurityPolicies_pkey" PRIMARY KEY ("departmentId")
);

-- CreateTable
CREATE TABLE "PolicyVersions" (
    "departmentId" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "policy" JSONB NOT NULL,
    "savedAt" TIMESTAMPTZ(3) NOT NULL,
    "savedBy" TEXT NOT NULL,
    "reason" TEXT,

    CONSTRAINT "PolicyVersions_pkey" PRIMARY KEY ("departmentId","version")
);

-- CreateTable
CREATE TABLE "SafetyNets" (
    "departmentId" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "savedAt" TIMESTAMPTZ(3) NOT NULL,
    "revertAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "SafetyNets_pkey" PRIMARY KEY ("departmentId")
);

-- CreateTable
CREATE TABLE "PolicyTrials" (
    "id" TEXT NOT NULL,
    "departmentId" TEXT NOT NULL,
    "changes" JSONB NOT NULL,
    "startedAt" TIMESTAMPTZ(3) NOT NULL,
    "startedBy" TEXT NOT NULL,

    CONSTRAINT "PolicyTrials_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "TrialRefusals" (
    "trialId" TEXT NOT NULL,
    "sessionId" TEXT NOT NULL,
    "reason" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "address" TEXT,
    "at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "TrialRefusals_pkey" PRIMARY KEY ("trialId","sessionId","reason")
);

-- CreateTable
CREATE TABLE "Members" (
    "id" TEXT NOT NULL,
    "departmentId" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "role" "Role" NOT NULL,
    "isEmergency" BOOLEAN NOT NULL DEFAULT false,
    "createdAt" TIMESTAMPTZ(3) NOT NULL,
    "disabledAt" TIMESTAMPTZ(3),
    "activeAt" TIMESTAMPTZ(3) NOT NULL,
    "lastSignInAt" TIMESTAMPTZ(3),
    "lastAddress" TEXT,
    "passwordHash" TEXT,
    "passwordChangedAt" TIMESTAMPTZ(3),
    "passwordHistory" TEXT[],
    "totpSecret" TEXT,
    "pendingTotpSecret" TEXT,
    "totpLastStep" INTEGER NOT NULL DEFAULT 0,
    "recoveryCodes" TEXT[],
    "failedAttempts" TIMESTAMPTZ(3)[],
    "lockedAt" TIMESTAMPTZ(3),
    "lockedUntil" TIMESTAMPTZ(3),

    CONSTRAINT "Members_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Passkeys" (
    "id" TEXT NOT NULL,
    "memberId" TEXT NOT NULL,
    "credentialId" TEXT NOT NULL,
    "publicKey" BYTEA NOT NULL,
    "counter" BIGINT NOT NULL,
    "isSynced" BOOLEAN NOT NULL,
    "name" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL,
    "lastUsedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Passkeys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Sessions" (
    "id" TEXT NOT NULL,
    "ordinal" BIGSERIAL NOT NULL,
    "departmentId" TEXT NOT NULL,
    "memberId" TEXT NOT NULL,
    "isBrowser" BOOLEAN NOT NULL,
    "method" "SignInMethod" NOT NULL,
    "mfa" "MfaLevel" NOT NULL,
    "address" TEXT,
    "userAgent" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL,
    "authenticatedAt" TIMESTAMPTZ(3) NOT NULL,
    "lastActivityAt" TIMESTAMPTZ(3) NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,
    "endedAt" TIMESTAMPTZ(3),
    "endReason" TEXT,

    CONSTRAINT "Sessions_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Tokens" (
    "hash" TEXT NOT NULL,
    "sessionId" TEXT NOT NULL,
    "kind" "TokenKind" NOT NULL,
    "expiresAt" TIMESTAMPTZ(3),
    "usedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Tokens_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "PendingSignIns" (
    "hash" TEXT NOT NULL,
    "memberId" TEXT NOT NULL,
    "proof" JSONB NOT NULL,
    "step" TEXT NOT NULL,
    "returnTo" TEXT NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "PendingSignIns_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "Links" (
    "hash" TEXT NOT NULL,
    "memberId" TEXT NOT NULL,
    "purpose" "LinkPurpose" NOT NULL,
    "selfServed" BOOLEAN NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Links_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "OneTimeValues" (
    "hash" TEXT NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "OneTimeValues_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "Counters" (
    "key" TEXT NOT NULL,
    "count" INTEGER NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Counters_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "SsoConfigs" (
    "id" TEXT NOT NULL,
    "departmentId" TEXT NOT NULL,
    "providerType" "ProviderType" NOT NULL,
    "isEnabled" BOOLEAN NOT NULL,
    "clientId" TEXT,
    "clientSecret" TEXT,
    "authority" TEXT,
    "metadataUrl" TEXT,
    "entityId" TEXT,
    "assertionConsumerServiceUrl" TEXT,
    "idpEntityId" TEXT,
    "idpSignInUrl" TEXT,
    "idpCertificate" TEXT,
    "signingCertificate" TEXT,
    "attributeMappingJson" TEXT,
    "allowLocalLogin" BOOLEAN NOT NULL,
    "autoProvisionUsers" BOOLEAN NOT NULL,
    "trustIdpMfa" BOOLEAN NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL,
    "updatedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "SsoConfigs_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "SsoIdentities" (
    "departmentId" TEXT NOT NULL,
    "issuer" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "memberId" TEXT NOT NULL,
    "lastMfa" "MfaLevel" NOT NULL,

    CONSTRAINT "SsoIdentities_pkey" PRIMARY KEY ("departmentId","issuer","subject")
);

-- CreateTable
CREATE TABLE "SsoFlows" (
    "id" TEXT NOT NULL,
    "browserHash" TEXT NOT NULL,
    "configId" TEXT NOT NULL,
    "purpose" TEXT NOT NULL,
    "returnTo" TEXT NOT NULL,
    "startedAt" TIMESTAMPTZ(3) NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,
    "receiptHash" TEXT,
    "result" TEXT,

    CONSTRAINT "SsoFlows_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "AuditHeads" (
    "departmentId" TEXT NOT NULL,
    "sequence" INTEGER NOT NULL DEFAULT 0,
    "seal" TEXT NOT NULL DEFAULT '',
    "anchor" JSONB,

    CONSTRAINT "AuditHeads_pkey" PRIMARY KEY ("departmentId")
);

-- CreateTable
CREATE TABLE "AuditRecords" (
    "departmentId" TEXT NOT NULL,
    "sequence" INTEGER NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "event" TEXT NOT NULL,
    "outcome" TEXT NOT NULL,
    "actor" TEXT,
    "target" TEXT,
    "address" TEXT,
    "reason" TEXT,
    "details" TEXT NOT NULL,
    "keyId" INTEGER NOT NULL,
    "hash" TEXT NOT NULL,

    CONSTRAINT "AuditRecords_pkey" PRIMARY KEY ("departmentId","sequence")
);

-- CreateTable
CREATE TABLE "OutgoingMail" (
    "id" TEXT NOT NULL,
    "recipient" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "nextAttemptAt" TIMESTAMPTZ(3) NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "OutgoingMail_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "DataKeys" (
    "id" INTEGER NOT NULL,
    "wrapped" TEXT NOT NULL,
    "authSecretCheck" TEXT NOT NULL,

    CONSTRAINT "DataKeys_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "Departments_code_key" ON "Departments"("code");

-- CreateIndex
CREATE UNIQUE INDEX "PolicyTrials_departmentId_key" ON "PolicyTrials"("departmentId");

-- CreateIndex
CREATE UNIQUE INDEX "Members_departmentId_email_key" ON "Members"("departmentId", "email");

-- CreateIndex
CREATE UNIQUE INDEX "Passkeys_credentialId_key" ON "Passkeys"("credentialId");

-- CreateIndex
CREATE INDEX "Passkeys_memberId_idx" ON "Passkeys"("memberId");

-- CreateIndex
CREATE INDEX "Sessions_memberId_endedAt_idx" ON "Sessions"("memberId", "endedAt");

-- CreateIndex
CREATE INDEX "Sessions_departmentId_endedAt_idx" ON "Sessions"("departmentId", "endedAt");

-- CreateIndex
CREATE INDEX "Tokens_sessionId_idx" ON "Tokens"("sessionId");

-- CreateIndex
CREATE INDEX "PendingSignIns_memberId_idx" ON "PendingSignIns"("memberId");

-- CreateIndex
CREATE INDEX "Links_memberId_idx" ON "Links"("memberId");

-- CreateIndex
CREATE UNIQUE INDEX "SsoConfigs_departmentId_providerType_key" ON "SsoConfigs"("departmentId", "providerType");

-- CreateIndex
CREATE UNIQUE INDEX "SsoIdentities_memberId_issuer_key" ON "SsoIdentities"("memberId", "issuer");

-- CreateIndex
CREATE UNIQUE INDEX "SsoFlows_browserHash_key" ON "SsoFlows"("browserHash");

-- CreateIndex
CREATE INDEX "AuditRecords_departmentId_at_idx" ON "AuditRecords"("departmentId", "at");

-- CreateIndex
CREATE INDEX "AuditRecords_departmentId_event_sequence_idx" ON "AuditRecords"("departmentId", "event", "sequence");

-- CreateIndex
CREATE INDEX "AuditRecords_departmentId_actor_idx" ON "AuditRecords"("departmentId", "actor");

-- CreateIndex
CREATE INDEX "AuditRecords_departmentId_target_idx" ON "AuditRecords"("departmentId", "target");

-- CreateIndex
CREATE INDEX "AuditRecords_departmentId_address_idx" ON "AuditRecords"("departmentId", "address");

-- CreateIndex
CREATE INDEX "OutgoingMail_nextAttemptAt_idx" ON "OutgoingMail"("nextAttemptAt");

-- AddForeignKey
ALTER TABLE "DepartmentSecurityPolicies" ADD CONSTRAINT "DepartmentSecurityPolicies_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES "Departments"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PolicyVersions" ADD CONSTRAINT "PolicyVersions_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES "Departments"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "SafetyNets" ADD CONSTRAINT "SafetyNets_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES "Departments"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PolicyTrials" ADD CONSTRAINT "PolicyTrials_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES "Departments"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "TrialRefusals" ADD CONSTRAINT "TrialRefusals_trialId_fkey" FOREIGN KEY ("trialId") REFERENCES "PolicyTrials"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Members" ADD CONSTRAINT "Members_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES "Departments"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Passkeys" ADD CONSTRAINT "Passkeys_memberId_fkey" FOREIGN KEY ("memberId") REFERENCES "Members"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Sessions" ADD CONSTRAINT "Sessions_memberId_fkey" FOREIGN KEY ("memberId") REFERENCES "Members"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Tokens" ADD CONSTRAINT "Tokens_sessionId_fkey" FOREIGN KEY ("sessionId") REFERENCES "Sessions"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PendingSignIns" ADD CONSTRAINT "PendingSignIns_memberId_fkey" FOREIGN KEY ("memberId") REFERENCES "Members"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Links" ADD CONSTRAINT "Links_memberId_fkey" FOREIGN KEY ("memberId") REFERENCES "Members"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "SsoConfigs" ADD CONSTRAINT "SsoConfigs_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES "Departments"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "SsoIdentities" ADD CONSTRAINT "SsoIdentities_memberId_fkey" FOREIGN KEY ("memberId") REFERENCES "Members"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "SsoFlows" ADD CONSTRAINT "SsoFlows_configId_fkey" FOREIGN KEY ("configId") REFERENCES "SsoConfigs"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "AuditHeads" ADD CONSTRAINT "AuditHeads_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES "Departments"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "AuditRecords" ADD CONSTRAINT "AuditRecords_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES "Departments"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

