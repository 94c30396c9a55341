/**
 * Each released commit, and those of its tests that today's package fails, with the reason why the
 * old result was wrong. A behaviour test is named "file > name", and a type error "file:line".
 */
export const releases = {
  '7b1dc22': {
    'test/forms/draft-rows.test.js > an edit in a row with no key outlasts a patch to ["two"]':
      'When somebody removed a row that was being edited, the edit was lost without a word.',
    'test/forms/draft.test.js > a draft of a model follows the model wherever it was not edited':
      '`touched` stayed at an index when its row moved, and so marked another row.',
    'test/schema/types.test.js > built-in types BigInt':
      'A safe integer was refused, although JSON sends small values of a BigInt so.',
    'test/storage/merging.test.js > a row with no key is known by what it still shares':
      'Pairing rows by likeness was a guess, which could put an edit in the wrong row.',
    'test/validation/validate.test.js > is and guard guard checks arguments and the result, awaited if need be':
      'The message for a fraction in an Int did not name the cause.',
    'test/types/extras.test-d.ts:60':
      'A listener at a nested path got `unknown`, and not the type of the value there.',
  },
  '38d2746': {
    'test/forms/draft-conflicts.test.js > a change that breaks a rule together with mine shows as an error once I take it':
      'The side that was offered as theirs held my rows too, and so broke `max` when it was taken.',
    'test/merge/conflicts.test.js > a change that breaks a rule together with mine may be a row too many, or a value that only the store gives':
      'The side that was offered as theirs held my rows too, and so could not be taken.',
    'test/merge/lists.test.js > primitives "ab", made "a" here and "ac" there, is a conflict at ["tags"]':
      'Both sides removed "b" and one added "c", which is no conflict. 7b1dc22 had it right.',
    'test/storage/rest-writes.test.js > a redirected write is done if the new address creates or removes':
      'A PUT that a 308 passed on, and that was answered 204, threw although the write was made.',
    'test/types/paths.test-d.ts:55':
      'With `origin` typed `unknown`, a listener of 7b1dc22 with a defaulted fifth parameter did not compile.',
  },
}
