import type { Page } from "playwright-core";

/** Chromium's virtual authenticator. It picks whatever autofill offers at once, so autofill starts switched off. */
export async function plugIn(page: Page) {
  const cdp = await page.context().newCDPSession(page);
  await cdp.send("WebAuthn.enable");
  const { authenticatorId } = await cdp.send("WebAuthn.addVirtualAuthenticator", {
    options: {
      protocol: "ctap2",
      transport: "internal",
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  await page.addInitScript(
    `if (window.PublicKeyCredential && location.hash !== "#autofill") PublicKeyCredential.isConditionalMediationAvailable = async () => false`,
  );
  return {
    verifies: (isUserVerified: boolean) => cdp.send("WebAuthn.setUserVerified", { authenticatorId, isUserVerified }),
    /** Signs as usual, but without the flag that says that it verified its user. */
    omitsVerification: (isBadUV: boolean) => cdp.send("WebAuthn.setResponseOverrideBits", { authenticatorId, isBadUV }),
    async backUp() {
      const { credentials: [{ credentialId }] } = await cdp.send("WebAuthn.getCredentials", { authenticatorId });
      await cdp.send("WebAuthn.setCredentialProperties", {
        authenticatorId,
        credentialId,
        backupEligibility: true,
        backupState: true,
      });
    },
  };
}
