import { plainLabel } from '#rules';
import { Tag } from '../ui/Tag.js';
import type { Scope } from './scope.js';

export function ScopeTag({ scope, scopeName }: Scope) {
  return <Tag tone="accent">{scopeName === null ? plainLabel(scope) : `${plainLabel(scope)} ${scopeName}`}</Tag>;
}
