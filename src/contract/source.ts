import { Int } from '../field-types/index.js'
import { isArray, isPlainObject, type Data } from '../utils/values.js'
import { Call, Declaration, inOrder, NAMES, referencesIn } from './expressions.js'
import { freeName, toPascalCase } from './names.js'

const WIDTH = 100
const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u
const RESERVED = `any arguments as asserts await bigint boolean break case catch class const
  continue debugger default delete do else enum eval export exports extends false finally for
  function globalThis if implements import in infer instanceof interface intrinsic keyof let never
  new null number object package private protected public readonly require return static string
  super switch symbol this throw true try typeof undefined unique unknown var void while with yield
  Infinity NaN SmartModel`.split(/\s+/)
const GLOBALS = ['Array', 'BigInt', 'Boolean', 'Date', 'Number', 'Object', 'RegExp', 'String']

/** Where text in single quotes differs from JSON's. */
const ESCAPES: Record<string, string> = { '\\"': '"', "'": "\\'" }

/** The other ready-made types are text. */
const TYPE_TEXTS = new Map<unknown, string>([
  [Array, 'unknown[]'],
  [BigInt, 'bigint'],
  [Boolean, 'boolean'],
  [Int, 'number'],
  [Number, 'number'],
  [Object, '{ [key: string]: unknown }'],
])

/** Prints declarations as a module, in TypeScript or JavaScript. */
export class SourceWriter {
  private readonly identifiers = new Map<Declaration, string>()
  private readonly taken = new Set(RESERVED)
  /** For each declaration that has been written, the later ones that it led to then. */
  private readonly written = new Map<Declaration, Declaration[]>()
  /** The local name of each import. */
  private readonly imports = new Map<string, string>()

  private isDeferred = false

  constructor(private readonly isTyped: boolean) {}

  write(roots: Declaration[]): string {
    const all = [...inOrder(roots)]
    const isUsable = (it: Declaration): boolean =>
      IDENTIFIER.test(it.name) && !RESERVED.includes(it.name)
    // Names that can stay as they are go first, so that no made-up name takes their place.
    for (const it of new Set([...roots.filter(isUsable), ...roots, ...all])) {
      const respelt = toPascalCase(it.name).replace(/^(?!\p{ID_Start})/u, 'Model')
      this.identifiers.set(it, this.claim(isUsable(it) ? it.name : respelt))
    }
    const statements = all.map((declaration) => this.statement(declaration))
    return `${[this.importLines(), ...statements].join('\n\n')}\n`
  }

  private statement(declaration: Declaration): string {
    const { body, base } = declaration
    const name = this.identifiers.get(declaration)
    const head = `export const ${name} = `
    let value = this.identifiers.get(base ?? declaration)
    if (body instanceof Call)
      value = this.isOnCycle(body)
        ? this.deferred(body, '', name)
        : this.call(body, '', head.length, base)
    this.written.set(declaration, [
      ...new Set(referencesIn([base, body]).flatMap((it) => this.awaited(it))),
    ])
    const text = comment(declaration.comment, '') + head + value
    if (!this.isTyped) return text

    const members = isType(declaration)
      ? this.types(body)
      : [`${this.use('Infer')}<typeof ${name}>`]
    const line = `export type ${name} = ${members.join(' | ')}`
    const lines = [`export type ${name} =`, ...members].join('\n  | ')
    return `${text}\n${line.length > WIDTH && members.length > 1 ? lines : line}`
  }

  /** `used` counts the other characters on the expression's line. */
  private print(
    value: unknown,
    indent = '',
    used = -Infinity,
    comments?: Call['comments'],
  ): string {
    if (value instanceof Call && this.isOnCycle(value)) return this.deferred(value, indent)
    if (value instanceof Call) return this.call(value, indent, used)
    if (value instanceof Declaration) {
      const name = this.identifiers.get(value) ?? ''
      return this.isDeferred || this.written.has(value)
        ? name
        : `${this.use('lazy')}(() => ${name})`
    }
    const name = NAMES.get(value)
    if (name) return this.use(name)
    // TypeScript checks a literal by the rules of the flag `u`.
    if (value instanceof RegExp && !value.unicode)
      return `new ${this.use('RegExp')}(${quote(value.source)})`
    if (!isArray(value) && !isPlainObject(value))
      return typeof value === 'string' ? quote(value) : String(value)

    const entries = Object.entries(value)
    const label = (key: string): string => (isArray(value) ? '' : `${toKey(key)}: `)
    const [open, close] = isArray(value) ? ['[', ']'] : ['{ ', ' }']
    if (entries.length === 0) return open.trim() + close.trim()
    const line = open + entries.map(([key, it]) => label(key) + this.print(it)).join(', ') + close
    // A schema's fields always get a line each.
    if (!comments && used + line.length <= WIDTH) return line
    const inner = `${indent}  `
    const lines = entries.map(([key, item]) => {
      const start = inner + label(key)
      return `${comment(comments?.[key], inner)}${start}${this.print(item, inner, start.length + 1)},\n`
    })
    return `${open.trim()}\n${lines.join('')}${indent}${close.trim()}`
  }

  private call(call: Call, indent: string, used: number, base?: Declaration): string {
    const create = base ? `${this.print(base)}.$extend` : 'SmartModel.create'
    let text = `${call.callee === 'create' ? create : this.use(call.callee)}(`
    for (const [index, argument] of call.args.entries()) {
      if (index > 0) text += ', '
      const lastBreak = text.lastIndexOf('\n')
      const column = (lastBreak < 0 ? used : 0) + text.length - lastBreak
      text += this.print(argument, indent, column, index === 1 ? call.comments : undefined)
    }
    return `${text})`
  }

  /** The declarations that this one leads to, and that are still to be written. */
  private awaited(declaration: Declaration): Declaration[] {
    const reached = new Set([declaration])
    for (const next of reached) for (const it of this.written.get(next) ?? []) reached.add(it)
    return [...reached].filter((it) => !this.written.has(it))
  }

  /** TypeScript looks into the arguments of a type's function at once, which a cycle makes too early. */
  private isOnCycle({ callee, args }: Call): boolean {
    if (this.isDeferred || callee === 'create' || callee === 'keywordRules') return false
    if (isPlain({ callee, args })) return false
    return referencesIn(args).some((it) => this.awaited(it).length > 0)
  }

  private deferred(call: Call, indent: string, held = this.union(call)): string {
    const type = this.isTyped && `${this.use('Type')}<${held}, unknown, unknown>`
    this.isDeferred = true
    const body = this.call(call, `${indent}  `, indent.length + 2)
    this.isDeferred = false
    return `${this.use('lazy')}(()${type ? `: ${type}` : ''} =>\n${indent}  ${body})`
  }

  private union(type: unknown): string {
    return this.types(type).join(' | ')
  }

  /** The members of the TypeScript union for what a field of this type holds. */
  private types(type: unknown): string[] {
    if (type instanceof Declaration) return [this.identifiers.get(type) ?? '']
    if (type === null || type === Date) return [this.print(type)]
    if (NAMES.has(type)) return [TYPE_TEXTS.get(type) ?? 'string']
    if (isArray(type) && type.length > 1) return [...new Set(type.flatMap((it) => this.types(it)))]
    if (isArray(type)) return [`${this.union(type[0]).replace(/^(?=.* \| ).*/, '($&)')}[]`]
    if (!(type instanceof Call)) return ['unknown']

    // The second is a map's key type, a variant's members, or the options of `defineType`.
    const [first, second] = type.args as [unknown, Data]
    if (type.callee === 'mapOf')
      return [`{ [key: string]: ${this.union(first)}${second ? ' | undefined' : ''} }`]
    const tagged = ([tag, member]: [string, unknown]): string =>
      `(${this.union(member)} & { readonly ${toKey(String(first))}: ${quote(tag)} })`
    if (type.callee === 'variant') return Object.entries(second).map(tagged)
    if (!isArray(second.oneOf)) return this.types(second.type)
    return second.oneOf.length > 0 ? second.oneOf.map((value) => this.print(value)) : ['never']
  }

  /** How the module names a global or an import, whose own name a schema may have taken. */
  private use(name: string): string {
    if (GLOBALS.includes(name)) return this.taken.has(name) ? `globalThis.${name}` : name
    const local = this.imports.get(name) ?? this.claim(name)
    this.imports.set(name, local)
    return local
  }

  private claim(wanted: string): string {
    const name = freeName(wanted, (it) => this.taken.has(it))
    this.taken.add(name)
    return name
  }

  private importLines(): string {
    const names = [...this.imports]
      .sort(([a], [b]) => (a.toLowerCase() < b.toLowerCase() ? -1 : 1))
      .map(([name, local]) => (local === name ? name : `${name} as ${local}`))
      .map((name) => name.replace(/^(?:Infer|Type)\b/, 'type $&'))
    const rules = names.find((name) => name.startsWith('keywordRules'))
    const others = names.filter((name) => name !== rules).join(', ')
    const hasClass = [...this.written.keys()].some((it) => !isType(it))
    const clause = [hasClass && 'SmartModel', others && `{ ${others} }`].filter(Boolean).join(', ')
    const main = `import ${clause} from 'smart-model-runtime'`
    return rules ? `${main}\nimport { ${rules} } from 'smart-model-runtime/contract'` : main
  }
}

function isPlain({ callee, args: [first, second] }: Call): boolean {
  if (callee === 'mapOf') return first instanceof Declaration && !isType(first)
  const { type } = second as Data // The options of `defineType`.
  return callee === 'variant' || (type instanceof Call && isPlain(type))
}

function isType({ body }: Declaration): boolean {
  return body instanceof Call && body.callee === 'defineType'
}

function quote(text: string): string {
  const inner = JSON.stringify(text)
    .slice(1, -1)
    .replace(/[\u2028\u2029]/g, toUnicodeEscape)
  return `'${inner.replace(/\\.|'/g, (it) => ESCAPES[it] ?? it)}'`
}

function toUnicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16)}`
}

function toKey(key: string): string {
  // In any other spelling, this key would set the object's prototype.
  if (key === '__proto__') return `[${quote(key)}]`
  return IDENTIFIER.test(key) ? key : quote(key)
}

function comment(text: string | undefined, indent: string): string {
  if (!text) return ''
  const lines = text.replaceAll('*/', '*\\/').split(/\r\n|[\n\r\u2028\u2029]/)
  if (lines.length === 1) return `${indent}/** ${lines[0]} */\n`
  const block = ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */']
  return block.map((line) => `${indent}${line}\n`).join('')
}
