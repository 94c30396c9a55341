import { isArray, isPlainObject, type Data } from '../utils/values.js'
import { Call, Commented, Declaration, inOrder, Name, referencesIn } from './expressions.js'
import { freeName, toPascalCase } from './names.js'

const WIDTH = 100
const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u
const RESERVED = new Set(
  `any arguments as asserts await bigint boolean break case catch class const continue debugger default delete do
  else enum eval export exports extends false finally for function globalThis if implements import in infer
  instanceof interface intrinsic keyof let never new null number object package private protected public
  readonly require return static string super switch symbol this throw true try typeof undefined unique unknown
  var void while with yield Infinity NaN SmartModel`.split(/\s+/),
)
const GLOBALS = ['Array', 'BigInt', 'Boolean', 'Date', 'Number', 'Object', 'RegExp', 'String']
const TYPE_TEXTS: Record<string, string> = {
  Array: 'unknown[]',
  BigInt: 'bigint',
  Boolean: 'boolean',
  Int: 'number',
  Number: 'number',
  Object: '{ [key: string]: unknown }',
}

/** Prints declarations as a module, in TypeScript or JavaScript. */
export class SourceWriter {
  private readonly bodies: Map<Declaration, unknown>
  private readonly identifiers = new Map<Declaration, string>()
  private readonly taken = new Set(RESERVED)
  /** The local name of each import. */
  private readonly imports = new Map<string, string>()

  constructor(
    roots: readonly Declaration[],
    private readonly isTyped: boolean,
  ) {
    this.bodies = inOrder(roots)
    // Names that can stay as they are go first, so that no made-up name takes their place.
    const isUsable = ({ name }: Declaration): boolean =>
      IDENTIFIER.test(name) && !RESERVED.has(name)
    for (const declaration of new Set([
      ...roots.filter(isUsable),
      ...roots,
      ...this.bodies.keys(),
    ])) {
      const { name } = declaration
      const wanted = isUsable(declaration)
        ? name
        : toPascalCase(name).replace(/^(?!\p{ID_Start})/u, 'Model')
      this.identifiers.set(declaration, this.claim(wanted))
    }
  }

  write(): string {
    const statements = [...this.bodies].map(([declaration, body]) =>
      this.statement(declaration, body),
    )
    return `${[this.importLines(), ...statements].filter(Boolean).join('\n\n')}\n`
  }

  private statement(declaration: Declaration, body: unknown): string {
    const name = this.print(declaration)
    // TypeScript cannot infer a type that contains itself with no class in between.
    const annotation =
      this.isTyped && containsItself(declaration)
        ? `: ${this.use('Type')}<${name}, unknown, unknown>`
        : ''
    const head = `export const ${name}${annotation} = `
    const lines = [comment(declaration.comment, '') + head + this.print(body, '', head.length)]
    if (this.isTyped && isClass(declaration))
      lines.push(`export type ${name} = ${this.use('Infer')}<typeof ${name}>`)
    else if (this.isTyped) {
      const line = `export type ${name} = ${this.typeTexts(declaration.body).join(' | ')}`
      lines.push(
        line.length <= WIDTH
          ? line
          : [`export type ${name} =`, ...this.typeTexts(declaration.body)].join('\n  | '),
      )
    }
    return lines.join('\n')
  }

  /** `used` counts the other characters on the expression's line. */
  private print(expression: unknown, indent = '', used = -Infinity): string {
    if (expression instanceof Declaration) return this.identifiers.get(expression) ?? ''
    if (expression instanceof Name) return this.use(expression.name)
    if (expression instanceof Call) return this.call(expression, indent, used)
    // TypeScript checks a literal by the rules of the flag `u`.
    if (expression instanceof RegExp)
      return expression.unicode
        ? String(expression)
        : `new ${this.use('RegExp')}(${quote(expression.source)})`
    if (isArray(expression))
      return this.list(
        '[',
        expression.map((item) => ['', item]),
        ']',
        indent,
        used,
      )
    if (isPlainObject(expression))
      return this.list(
        '{',
        Object.entries(expression).map(([key, value]) => [`${toKey(key)}: `, value]),
        '}',
        indent,
        used,
      )
    return typeof expression === 'string' ? quote(expression) : String(expression)
  }

  private call({ callee, args }: Call, indent: string, used: number): string {
    const [parent, ...rest] = args
    const name =
      callee === '$extend'
        ? `${this.print(parent)}.$extend`
        : callee === 'create'
          ? `${this.use('SmartModel')}.create`
          : this.use(callee)
    let text = `${name}(${callee === 'lazy' ? '() => ' : ''}`
    for (const [index, argument] of (callee === '$extend' ? rest : args).entries()) {
      if (index > 0) text += ', '
      const lastBreak = text.lastIndexOf('\n')
      text += this.print(argument, indent, (lastBreak < 0 ? used : 0) + text.length - lastBreak)
    }
    return `${text})`
  }

  /** On one line if that fits, and otherwise one item a line. A schema's fields always get a line each. */
  private list(
    open: string,
    items: [label: string, value: unknown][],
    close: string,
    indent: string,
    used: number,
  ): string {
    if (items.length === 0) return open + close
    if (!items.some(([, value]) => value instanceof Commented)) {
      const space = open === '{' ? ' ' : ''
      const line =
        open +
        space +
        items.map(([label, value]) => label + this.print(value)).join(', ') +
        space +
        close
      if (used + line.length <= WIDTH) return line
    }
    const inner = `${indent}  `
    const lines = items.map(([label, item]) => {
      const [value, text] = item instanceof Commented ? [item.value, item.comment] : [item, '']
      return `${comment(text, inner)}${inner}${label}${this.print(value, inner, inner.length + label.length + 1)},\n`
    })
    return `${open}\n${lines.join('')}${indent}${close}`
  }

  /** The members of the TypeScript type for what a field of this type holds. */
  private typeTexts(type: unknown): string[] {
    if (type instanceof Declaration || type === null) return [this.print(type)]
    if (type instanceof Name)
      return [type.name === 'Date' ? this.use('Date') : (TYPE_TEXTS[type.name] ?? 'string')]
    if (isArray(type) && type.length > 1)
      return [...new Set(type.flatMap((member) => this.typeTexts(member)))]
    const union = (inner: unknown): string => this.typeTexts(inner).join(' | ')
    if (isArray(type))
      return [/ [|&] /.test(union(type[0])) ? `(${union(type[0])})[]` : `${union(type[0])}[]`]
    if (!(type instanceof Call)) return ['unknown']

    const [first, second] = type.args
    if (type.callee === 'mapOf')
      return [`{ [key: string]: ${union(first)}${second ? ' | undefined' : ''} }`]
    const options = second as Data // The members of a `variant`, or the options of a `defineType`.
    if (type.callee === 'variant')
      return Object.entries(options).map(
        ([tag, member]) =>
          `(${union(member)} & { readonly ${toKey(String(first))}: ${quote(tag)} })`,
      )
    if (!isArray(options.oneOf)) return this.typeTexts(options.type)
    return options.oneOf.length > 0 ? options.oneOf.map((value) => this.print(value)) : ['never']
  }

  /** How the module names a global or an import, whose own name a schema may have taken. */
  private use(name: string): string {
    if (GLOBALS.includes(name)) return this.taken.has(name) ? `globalThis.${name}` : name
    const local = this.imports.get(name) ?? (name === 'SmartModel' ? name : this.claim(name))
    this.imports.set(name, local)
    return local
  }

  private claim(wanted: string): string {
    const name = freeName(wanted, (it) => this.taken.has(it))
    this.taken.add(name)
    return name
  }

  private importLines(): string {
    const line = (from: string, isFrom: (name: string) => boolean, main = ''): string => {
      const names = [...this.imports]
        .filter(([name]) => isFrom(name))
        .sort(([a], [b]) => (a.toLowerCase() < b.toLowerCase() ? -1 : 1))
        .map(
          ([name, local]) =>
            `${name === 'Infer' || name === 'Type' ? 'type ' : ''}${name}${local === name ? '' : ` as ${local}`}`,
        )
      const clause = [main, names.length > 0 && `{ ${names.join(', ')} }`]
        .filter(Boolean)
        .join(', ')
      return clause && `import ${clause} from '${from}'`
    }
    return [
      line(
        'smart-model-runtime',
        (name) => name !== 'keywordRules' && name !== 'SmartModel',
        this.imports.get('SmartModel'),
      ),
      line('smart-model-runtime/contract', (name) => name === 'keywordRules'),
    ]
      .filter(Boolean)
      .join('\n')
  }
}

function isClass({ body }: Declaration): boolean {
  return !(body instanceof Call && body.callee === 'defineType')
}

function containsItself(declaration: Declaration): boolean {
  const reached = new Set(isClass(declaration) ? [] : referencesIn(declaration.body))
  for (const next of reached)
    if (!isClass(next)) for (const it of referencesIn(next.body)) reached.add(it)
  return reached.has(declaration)
}

function quote(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (it) => (it === '\\"' ? '"' : it === "'" ? "\\'" : it))
  return `'${escaped.replace(/[\u2028\u2029]/g, (it) => `\\u${it.charCodeAt(0).toString(16)}`)}'`
}

function toKey(key: string): string {
  // In any other spelling, this key would set the object's prototype.
  if (key === '__proto__') return `[${quote(key)}]`
  return IDENTIFIER.test(key) ? key : quote(key)
}

function comment(text: string, indent: string): string {
  if (!text) return ''
  const lines = text.replaceAll('*/', '*\\/').split('\n')
  if (lines.length === 1) return `${indent}/** ${lines[0]} */\n`
  return ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */']
    .map((line) => `${indent}${line}\n`)
    .join('')
}
