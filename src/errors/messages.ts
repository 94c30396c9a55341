import type { Issue } from './issue.js'

/** An issue on its way to a sentence, with the name that end users know its field by. */
export type LabelledIssue = Issue & { label: string }

/** A sentence with `{label}` and `{param}` placeholders, or a function that writes one. */
export type Message = string | ((issue: LabelledIssue) => string)

/** End-user sentences by issue code. `rule` stands in for every `rule:name` without its own. */
export type Messages = Readonly<Record<string, Message | undefined>>

const NOT_VALID = '{label} is not valid'

const bound =
  (words: string, wordsForDates: string): Message =>
  ({ label, code, params }) => {
    const limit = params[code]
    const amount = `${limit instanceof Date ? wordsForDates : words} ${formatParam(limit)}`
    if (typeof params.unit !== 'string') return `${label} must be ${amount}`
    const verb = params.unit === 'characters' ? 'be' : 'have'
    return `${label} must ${verb} ${amount} ${limit === 1 ? params.unit.slice(0, -1) : params.unit}`
  }

const english: Messages = {
  required: '{label} is required',
  readonly: '{label} cannot be changed',
  strict: '{label} is not allowed',
  min: bound('at least', 'on or after'),
  max: bound('at most', 'on or before'),
  gt: bound('more than', 'after'),
  lt: bound('less than', 'before'),
  match: '{label} is not in the right format',
  oneOf: '{label} must be one of {oneOf}',
}

export function textFor(
  issue: LabelledIssue,
  catalogues: (Messages | undefined)[],
  wording?: string,
): string {
  const { code, params } = issue
  const names = [code, params.helper, code.split(':')[0]]
  const write = (message: Message): string =>
    typeof message === 'function'
      ? message(issue)
      : message.replace(/\{(\w+)\}/g, (placeholder, name: string) =>
          name === 'label' ? issue.label : formatParam(params[name] ?? placeholder),
        )

  for (const catalogue of catalogues) {
    const message = names.map((name) => catalogue?.[String(name)]).find(Boolean)
    try {
      if (message) return write(message)
    } catch {
      // A broken message must not hide the issue that it was meant to describe.
    }
  }
  return write(wording ?? english[code] ?? NOT_VALID)
}

export function formatParam(value: unknown): string {
  if (Array.isArray(value)) return value.map(formatParam).join(', ')
  return value instanceof Date ? value.toISOString().replace('T00:00:00.000Z', '') : String(value)
}
