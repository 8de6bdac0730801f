import { createKey, getCaller, listKeys, revokeKey } from '#contract';
import { Handles, Input, type InputOf, narrowed } from '#platform/http';
import { Controller, Header } from '@nestjs/common';
import { KeysService } from './keys.service.js';

@Controller()
export class KeysController {
  constructor(private readonly keys: KeysService) {}

  @Handles(createKey)
  @Header('cache-control', 'no-store')
  create(@Input() { caller, body }: InputOf<typeof createKey>) {
    return this.keys.create(caller, body);
  }

  @Handles(listKeys)
  list(@Input() input: InputOf<typeof listKeys>) {
    return this.keys.list(narrowed(input));
  }

  @Handles(revokeKey)
  revoke(@Input() { caller, params }: InputOf<typeof revokeKey>) {
    return this.keys.revoke(caller, params.keyId);
  }

  @Handles(getCaller)
  caller(@Input() { caller: { keyId, name, role, deviceId, territory, session } }: InputOf<typeof getCaller>) {
    return { id: keyId, name, role, deviceId, territory, sessionId: session?.id };
  }
}
