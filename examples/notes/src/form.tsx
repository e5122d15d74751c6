import { type ComponentProps, type FormEvent, type ReactNode, useState } from "react";

interface FormProps {
  button: string;
  onSend(fields: Record<string, string>, form: HTMLFormElement): Promise<unknown>;
  children?: ReactNode;
}

const WORDING: Record<string, string> = {
  invalid_credentials: "The address or password is wrong.",
  invalid_reset_token: "This link is used or expired.",
};

/** Takes one press at a time, and shows why it failed. */
export function Form({ button, onSend, children }: FormProps): ReactNode {
  const [isBusy, setBusy] = useState(false);
  const [problem, setProblem] = useState("");

  function submit(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    setBusy(true);
    setProblem("");
    onSend(Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>, event.currentTarget)
      .catch((error: Error & { code?: string }) => setProblem(WORDING[error.code ?? ""] ?? error.message)).finally(() =>
        setBusy(false)
      );
  }

  return (
    <form onSubmit={submit}>
      {children}
      {problem && <p role="alert">{problem}</p>}
      <button type="submit" disabled={isBusy}>{button}</button>
    </form>
  );
}

export function Field({ label, ...input }: { label: string } & ComponentProps<"input">): ReactNode {
  return (
    <label>
      {label} <input required {...input} />
    </label>
  );
}
