import type { FileInputProps, SelectProps, TextInputProps } from '@mantine/core'
import type { DatePickerInputProps } from '@mantine/dates'
import type { ComponentProps } from 'react'
import SmartModel, { draft } from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

const { field } = draft(
  SmartModel.create('Invoice', {
    amount: Number,
    currency: { type: String, oneOf: ['EUR', 'USD'] },
    due: Date,
    scan: File,
  }),
)

test("a field can be spread on an input, and on Mantine's controls", () => {
  expectTypeOf(field('amount')).toExtend<ComponentProps<'input'>>()
  expectTypeOf(field('amount')).toExtend<TextInputProps>()
  expectTypeOf(field('currency')).toExtend<SelectProps<'EUR' | 'USD'>>()
  expectTypeOf(field('due')).toExtend<DatePickerInputProps>()
  expectTypeOf(field('scan')).toExtend<FileInputProps>()
})
