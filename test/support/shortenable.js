// Which property names can be shortened, as far as the compiler can tell.
import { readdirSync, readFileSync } from 'node:fs'
import ts from 'typescript'
import { compile } from '../../scripts/build/compile.js'

function walk(node, visit) {
  if (visit(node) !== false) ts.forEachChild(node, (child) => void walk(child, visit))
}

const isMember = (node) => ts.isTypeElement(node) || ts.isClassElement(node)
const isInClass = (node) => ts.isClassElement(node) || ts.isParameter(node)
const isInSource = (node) => !node.getSourceFile().fileName.includes('node_modules')

/** The interfaces in these files describe formats that others read or write. */
const FORMATS = /\/src\/(?:contract|export|stores)\/|dump/

/** A cast to an object type describes something from elsewhere too, such as a body. */
function isOurs(declaration) {
  if (!isInSource(declaration)) return false
  if (isInClass(declaration)) return true
  const isCast = (node) => node.parent && ts.isAsExpression(node.parent) && ts.isTypeNode(node)
  return (
    !FORMATS.test(declaration.getSourceFile().fileName) && !ts.findAncestor(declaration, isCast)
  )
}

/** The members that an identifier names as a property, or `undefined` where it is no property. */
function membersNamedBy(name, checker) {
  const { parent, text } = name
  const inType = (type) =>
    (type?.isUnion() ? type.types : [type]).flatMap(
      (part) => (part && checker.getApparentType(part).getProperty(text)) ?? [],
    )
  if (ts.isPropertyAccessExpression(parent) && parent.name === name)
    return [checker.getSymbolAtLocation(name) ?? []].flat()
  if (ts.isObjectBindingPattern(parent.parent) && (parent.propertyName ?? parent.name) === name)
    return inType(checker.getTypeAtLocation(parent.parent))
  if (ts.isObjectLiteralExpression(parent.parent) && parent.name === name)
    return inType(
      checker.getContextualType(parent.parent) ?? checker.getTypeAtLocation(parent.parent),
    )
  if (ts.isClassElement(parent) && parent.name === name) {
    const inherited = (parent.parent.heritageClauses ?? []).flatMap(({ types }) => types)
    return [parent.symbol, ...inherited.flatMap((it) => inType(checker.getTypeAtLocation(it)))]
  }
}

/** How often the source uses each property name, and for those that must stay as they are, why. */
export function surveyProperties() {
  const [counts, reasons] = [new Map(), new Map()]
  const [read, inClasses] = [new Set(), new Set()]
  for (const file of readdirSync('build/types')) {
    const text = readFileSync(`build/types/${file}`, 'utf8')
    walk(ts.createSourceFile(file, text, ts.ScriptTarget.Latest), (node) => {
      if (isMember(node) && node.name) reasons.set(node.name.text, 'it is in the public types')
    })
  }

  const { program } = compile()
  const checker = program.getTypeChecker()
  for (const file of program.getSourceFiles().filter(isInSource)) {
    walk(file, (node) => {
      if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return false
      if (ts.isStringLiteralLike(node)) reasons.set(node.text, `it is text in ${file.fileName}`)
      const members = ts.isIdentifier(node) && membersNamedBy(node, checker)
      if (!members) return
      counts.set(node.text, (counts.get(node.text) ?? 0) + 1)
      if (!ts.isObjectLiteralExpression(node.parent.parent) || node.parent.name !== node)
        read.add(node.text)
      if (members.some((it) => it.declarations?.some(isInClass))) inClasses.add(node.text)
      const isOwn = members.length > 0 && members.every((it) => it.declarations?.every(isOurs))
      if (!isOwn) reasons.set(node.text, `${file.fileName} uses it on an object from elsewhere`)
    })
  }

  // An interface of ours may stand for a DOM object, and a literal may be handed to the browser.
  for (const file of program.getSourceFiles().filter(program.isSourceFileDefaultLibrary)) {
    walk(file, (node) => {
      if (isMember(node) && node.name && !inClasses.has(node.name.text))
        reasons.set(node.name.text, 'the platform has it')
    })
  }
  for (const name of counts.keys()) if (!read.has(name)) reasons.set(name, 'only others read it')
  return { counts, reasons }
}
