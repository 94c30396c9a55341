'use server'
import { revalidatePath } from 'next/cache'
import { Task } from './models.js'

// A stand-in for your database.
globalThis.stored ??= { id: 1, title: 'Write', due: '2030-01-02T00:00:00Z' }

export async function loadTask() {
  return Task.$hydrate(globalThis.stored).toJSON()
}

export async function saveTask(json) {
  // Anyone can call an action, so its argument is checked like any request.
  globalThis.stored = Task.$hydrate(json, { expect: 'one' }).toJSON()
  revalidatePath('/')
}
