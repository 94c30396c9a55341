<script>
  import { toStore } from 'smart-model-runtime/svelte'

  const props = $props()
  // svelte-ignore state_referenced_locally
  const list = toStore(props.list)
</script>

<input bind:value={$list.title} aria-label="Title" />
{#each $list.todos as todo, index (todo)}
  <label><input type="checkbox" bind:checked={$list.todos[index].done} /> {todo.text}</label>
{/each}
<output>{$list.remaining} left</output>
