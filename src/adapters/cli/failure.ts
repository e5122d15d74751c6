import { BatonError, SetupError } from "../../domain/errors.ts";
import { describeError } from "../log/logger.ts";

/** The command line itself is wrong. */
export class UsageError extends Error {}

/** A failure with findings, which `--json` gives beside the error. */
export class FailureWithReport extends Error {
  readonly report: object;

  constructor(message: string, report: object) {
    super(message);
    this.report = report;
  }
}

export function failureJson(error: unknown): object {
  return {
    ...error instanceof FailureWithReport && error.report,
    error: { code: codeOf(error), message: describeError(error) },
  };
}

function codeOf(error: unknown): string {
  if (error instanceof BatonError) return error.code;
  if (error instanceof UsageError) return "usage";
  return error instanceof SetupError ? "setup" : "failed";
}
