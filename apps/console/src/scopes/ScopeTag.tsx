import { labelOf } from '../ui/format.js';
import { Tag } from '../ui/Tag.js';
import type { Scope } from './scope.js';

export function ScopeTag({ scope, scopeName }: Scope) {
  return <Tag tone="accent">{scopeName === null ? labelOf(scope) : `${labelOf(scope)} ${scopeName}`}</Tag>;
}
