import SmartModel, { Int } from 'smart-model-runtime'

export const Task = SmartModel.create('Task', {
  id: { type: Int, key: true },
  title: { type: String, required: true },
  due: Date,
  year: ({ due }) => due?.getUTCFullYear(),
})
