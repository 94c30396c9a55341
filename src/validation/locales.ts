import { formatParam, type Message, type Messages } from '../errors/messages.js'
import { withFailures, type Situation } from './situations.js'

/** Writes the sentence for a bound, given its limit as text and what is being counted, if anything. */
function bound(
  write: (label: string, limit: string, unit: string | undefined, isDate: boolean) => string,
): Message {
  return ({ label, code, params }) =>
    write(
      label,
      formatParam(params[code]),
      typeof params.unit === 'string' ? params.unit : undefined,
      params[code] instanceof Date,
    )
}

const PT_UNITS: Record<string, [one: string, many: string]> = {
  characters: ['caractere', 'caracteres'],
  items: ['item', 'itens'],
  bytes: ['byte', 'bytes'],
}

function ptBound(amount: string, count: string, date: string): Message {
  return bound((label, limit, unit, isDate) =>
    unit
      ? `${label} deve ter ${count} ${limit} ${PT_UNITS[unit]?.[limit === '1' ? 0 : 1]}`
      : `${label} deve ser ${isDate ? date : amount} ${limit}`,
  )
}

const ZH_UNITS: Record<string, string> = { characters: '个字符', items: '项', bytes: '个字节' }

function zhBound(amount: string, count: string, date: string): Message {
  return bound((label, limit, unit, isDate) =>
    unit
      ? `${label}${count}${limit}${ZH_UNITS[unit]}`
      : `${label}${isDate ? date : amount}${limit}`,
  )
}

const PT_VALUES: Messages = {
  type: '{label} não é válido',
  rule: '{label} não é válido',
  check: '{label} não foi aceito',
  unchecked: 'Não foi possível verificar {label}',
  required: '{label} é obrigatório',
  readonly: '{label} não pode ser alterado',
  immutable: '{label} não pode ser alterado',
  strict: '{label} não é permitido',
  min: /* @__PURE__ */ ptBound('no mínimo', 'no mínimo', 'igual ou posterior a'),
  max: /* @__PURE__ */ ptBound('no máximo', 'no máximo', 'igual ou anterior a'),
  gt: /* @__PURE__ */ ptBound('maior que', 'mais de', 'posterior a'),
  lt: /* @__PURE__ */ ptBound('menor que', 'menos de', 'anterior a'),
  match: '{label} não está no formato correto',
  oneOf: '{label} deve ser um destes valores: {oneOf}',
  equalFields: '{label} deve ser igual a {others}',
  allOrNone: '{label} é obrigatório junto com {others}',
  atLeastOne: 'Preencha pelo menos um destes campos: {fields}',
  cycle: '{label} contém a si mesmo',
  depth: '{label} tem níveis demais',
  limit: '{label} é grande demais',
}

const PT_FAILURES: Record<Situation, string> = {
  offline: 'A conexão com o servidor falhou. Verifique sua conexão e tente novamente',
  signedOut: 'Você precisa fazer login',
  forbidden: 'Você não tem permissão para fazer isso',
  gone: 'Este item não foi encontrado',
  changed: 'Há um conflito com uma alteração feita por outra pessoa',
  busy: 'Houve solicitações demais. Tente novamente mais tarde',
  unavailable: 'O serviço está indisponível. Tente novamente mais tarde',
  broken: 'Ocorreu um erro no servidor. Tente novamente mais tarde',
  refused: 'O servidor não aceitou a solicitação',
  unexpected: 'O servidor deu uma resposta inesperada',
  full: 'Não há mais espaço de armazenamento',
}

/** Messages in Brazilian Portuguese, translated by a model. */
export const ptBR: Messages = /* @__PURE__ */ withFailures(PT_VALUES, PT_FAILURES)

const ZH_VALUES: Messages = {
  type: '{label}无效',
  rule: '{label}无效',
  check: '{label}未通过校验',
  unchecked: '无法校验{label}',
  required: '{label}不能为空',
  readonly: '{label}不可修改',
  immutable: '{label}不可修改',
  strict: '不允许使用{label}',
  min: /* @__PURE__ */ zhBound('不能小于', '不能少于', '不能早于'),
  max: /* @__PURE__ */ zhBound('不能大于', '不能超过', '不能晚于'),
  gt: /* @__PURE__ */ zhBound('必须大于', '必须多于', '必须晚于'),
  lt: /* @__PURE__ */ zhBound('必须小于', '必须少于', '必须早于'),
  match: '{label}格式不正确',
  oneOf: '{label}必须是以下值之一：{oneOf}',
  equalFields: '{label}必须与{others}一致',
  allOrNone: '填写{others}时必须同时填写{label}',
  atLeastOne: '请至少填写一项：{fields}',
  cycle: '{label}包含循环引用',
  depth: '{label}嵌套层级过深',
  limit: '{label}过大',
}

const ZH_FAILURES: Record<Situation, string> = {
  offline: '与服务器的连接失败，请检查网络后重试',
  signedOut: '请先登录',
  forbidden: '您没有权限执行此操作',
  gone: '未找到该内容',
  changed: '与他人所做的修改冲突',
  busy: '请求过于频繁，请稍后重试',
  unavailable: '服务暂时不可用，请稍后重试',
  broken: '服务器出错，请稍后重试',
  refused: '服务器未接受该请求',
  unexpected: '服务器返回了意外的响应',
  full: '存储空间不足',
}

/** Messages in Simplified Chinese, translated by a model. */
export const zhCN: Messages = /* @__PURE__ */ withFailures(ZH_VALUES, ZH_FAILURES)
