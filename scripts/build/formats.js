import { decode, encode } from '@jridgewell/sourcemap-codec'
import { minify_sync } from 'terser'

const EXPORTS = /export\s*\{([^}]*)\};\s*(\/\/# sourceMappingURL=.*)?\s*$/

/** What goes before and after a function body that returns the class. */
const UMD = [
  '!function(e){"object"==typeof exports&&"undefined"!=typeof module?module.exports=e():"function"==typeof define&&define.amd?define(e):globalThis.SmartModel=e()}(function(){',
  '});',
]

const FORMATS = [
  ['', 'js', ['var SmartModel=function(){', '}();']],
  ['', 'cjs', ['module.exports=function(){', '}();']],
  ['.umd', 'js', UMD],
  // In a package of `"type": "module"`, Node only requires UMD from a `.cjs` file.
  ['.umd', 'cjs', UMD],
]

/** A script tag and `require` give one value: the class, with every export as a property. */
function returnClass(exportList) {
  const locals = new Map(
    exportList.split(',').map((item) => {
      const [local, name = local] = item.trim().split(' as ')
      return [name, local]
    }),
  )
  const properties = [...locals].map(([name, local]) => `${name}:${local}`)
  return `return Object.assign(${locals.get('SmartModel')},{${properties}})`
}

/** Keeps the first place of each source line. That leads a stack to its lines, at a fifth of the size. */
function byLine(mappings) {
  const startsLine = ([, source, line], index, all) =>
    source !== all[index - 1]?.[1] || line !== all[index - 1]?.[2]
  return encode(
    decode(mappings).map((line) => line.filter(startsLine).map((place) => place.slice(0, 4))),
  )
}

/**
 * A rollup plugin that writes the other formats beside an ES bundle, by wrapping its finished code.
 * The code starts on the second line in each, so one run of the minifier and one map serve them all.
 */
export function otherFormats() {
  return {
    name: 'other-formats',
    generateBundle(_, bundle) {
      const chunk = Object.values(bundle).find(({ type }) => type === 'chunk')
      const { 1: exportList, 2: mapComment = '', index } = EXPORTS.exec(chunk.code)
      // No bundler shakes anything out of these formats.
      const statements = chunk.code.slice(0, index).replaceAll('/* @__PURE__ */ ', '')
      const body = `"use strict";\n${statements}${returnClass(exportList)}`
      for (const [suffix, extension, [before, after]] of FORMATS) {
        const code = `${before}${body}${after}\n${mapComment}`
        this.emitFile({
          type: 'asset',
          fileName: chunk.fileName.replace(/\.esm(\.min)?\.js$/, `${suffix}$1.${extension}`),
          source: extension === 'cjs' && !mapComment ? withoutLayout(code) : code,
        })
      }

      const mapFile = bundle[chunk.sourcemapFileName]
      if (!mapFile) return
      const map = JSON.parse(mapFile.source)
      chunk.code = `\n${chunk.code}`
      const mappings = `;${byLine(map.mappings)}`
      mapFile.source = JSON.stringify({ ...map, file: undefined, names: [], mappings })
    },
  }
}

/** Whole lines of comment, but for the annotations that bundlers read. */
const COMMENT_LINES = /^ *(?:\/\/.*|\/\*(?! @__PURE__)(?:[^*]|\*(?!\/))*\*\/)\n/gm

/** CommonJS keeps what a stack needs: names of functions, and short lines. People read the other formats. */
function withoutLayout(code) {
  const names = { keep_fnames: true, keep_classnames: true }
  const format = { ecma: 2022, max_line_len: 120 }
  return minify_sync(code, { compress: false, mangle: names, format }).code
}

/** The package has the code a dozen times over, so it indents by tabs and keeps its comments in `src`. */
export const compactLayout = () => ({
  name: 'compact-layout',
  renderChunk(code, { name }, { format }) {
    if (format === 'cjs') return withoutLayout(code)
    // The command's help is indented text.
    if (name === 'command') return null
    return code
      .replace(COMMENT_LINES, '')
      .replace(/^(?: {2})+/gm, (indent) => '\t'.repeat(indent.length / 2))
  },
})

/** With one keyword, the minifier joins more declarations. The padding keeps the source map true. */
export const constAsLet = () => ({
  name: 'const-as-let',
  renderChunk: (code) => ({
    code: code.replace(/^(\s*(?:for \()?)const /gm, '$1let   '),
    map: null,
  }),
})
