// The peers' packages are installed only for a benchmark, so the parts in use are declared here.

export interface Verdict {
  success: boolean;
}

/** The steps of a cycle. Each one's reply is the next one's request, so a client computes nothing. */
export interface Cycle<Answer> {
  /** A new challenge, with its solution. */
  solved(): Promise<Answer>;
  /** A new challenge, with a wrong solution. */
  missolved(): Promise<Answer>;
  answer(answer: Answer): Promise<Verdict>;
  /** Spends the token in `answer`'s verdict, where the product gives one. */
  validate?(pass: { token: string }): Promise<Verdict>;
}

export interface CapAnswer {
  token: string;
  solutions: number[];
}

export type Cap = new (settings: { noFSState: boolean }) => {
  createChallenge(settings?: { challengeDifficulty: number }): Promise<{ token: string }>;
  redeemChallenge(answer: CapAnswer): Promise<Verdict>;
  validateToken(token: string): Promise<Verdict>;
};

export type DeriveKey = (
  parameters: object,
  salt: Uint8Array,
  password: Uint8Array,
) => Promise<{ derivedKey: Buffer }>;

export interface AltchaAnswer {
  challenge: { parameters: { nonce: string } };
  solution: { counter: number; derivedKey: string };
}

interface AltchaKeys {
  deriveKey: DeriveKey;
  hmacSignatureSecret: string;
  hmacKeySignatureSecret?: string;
}

export interface Altcha {
  createChallenge(
    settings: AltchaKeys & { algorithm: string; cost: number; counter: number; expiresAt: Date },
  ): Promise<AltchaAnswer["challenge"]>;
  verifySolution(settings: AltchaKeys & AltchaAnswer): Promise<{ verified: boolean }>;
  CappedMap: new (settings: { maxSize: number }) => { setIfAbsent(key: string, value: true): boolean };
}

export interface AltchaV1Answer {
  challenge: string;
  number: number;
}

export interface AltchaV1 {
  createChallenge(settings: { hmacKey: string; number: number; expires: Date }): Promise<{ challenge: string }>;
  verifySolution(answer: AltchaV1Answer, hmacKey: string): Promise<boolean>;
}
