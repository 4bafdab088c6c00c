/** The fields of a view's form, each bound to one of the settings. */
import catalogue from "built:catalogue";
import type { JSX } from "preact";
import { PAPER_MACHINE_NAME } from "#emulator/paper-machine";
import { namesOf } from "../state/files.js";
import { type Settings, withSettings } from "../state/state.js";
import type { PageProps } from "./experiment.js";

interface FieldProps {
  readonly page: PageProps;
  readonly name: keyof Settings;
  readonly label: string;
}

interface TextProps extends FieldProps {
  /** What an empty one means. */
  readonly hint: string;
  readonly size?: number;
}

export function TextField({ page, name, label, hint, size = 6 }: TextProps): JSX.Element {
  return (
    <label>
      {label}
      <input
        size={size}
        placeholder={hint}
        value={page.state.settings[name]}
        spellcheck={false}
        onInput={({ currentTarget: { value } }) => page.update((last) => withSettings(last, { [name]: value }))}
      />
    </label>
  );
}

interface ChoiceProps extends FieldProps {
  readonly choices: readonly string[];
  /** If it may be left empty: what that means. */
  readonly hint?: string;
  /** In place of a new run. */
  onChoice?(choice: string): void;
}

export function ChoiceField({
  page,
  name,
  label,
  choices,
  hint,
  onChoice = page.requestRun,
}: ChoiceProps): JSX.Element {
  const value = page.state.settings[name];
  const choose = (choice: string): void => {
    page.update((last) => withSettings(last, { [name]: choice }));
    onChoice(choice);
  };
  return (
    <label>
      {label}
      <select aria-label={label} value={value} onChange={({ currentTarget }) => choose(currentTarget.value)}>
        {[...new Set([...(hint === undefined ? [] : [""]), ...choices, value])].map((choice) => (
          <option key={choice} value={choice}>
            {choice || hint}
          </option>
        ))}
      </select>
    </label>
  );
}

export function policyChoices({ state }: PageProps): string[] {
  return [...catalogue.policies, ...namesOf(state.files, "policy")];
}

export function MachineField({ page }: { readonly page: PageProps }): JSX.Element {
  return (
    <ChoiceField
      page={page}
      name="machine"
      label="Machine"
      hint="default"
      choices={[PAPER_MACHINE_NAME, ...namesOf(page.state.files, "machine")]}
    />
  );
}

export function TaskSetField({ page }: { readonly page: PageProps }): JSX.Element {
  return <ChoiceField page={page} name="taskSet" label="Task set" choices={namesOf(page.state.files, "task set")} />;
}

export function PolicyField({ page }: { readonly page: PageProps }): JSX.Element {
  return <ChoiceField page={page} name="policy" label="Policy" hint="the file's own" choices={policyChoices(page)} />;
}

export function SeedField({ page }: { readonly page: PageProps }): JSX.Element {
  return <TextField page={page} name="seed" label="Seed" hint="1" size={3} />;
}
