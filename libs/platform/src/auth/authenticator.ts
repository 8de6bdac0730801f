import { createHash, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../http/index.js';
import { Settings } from '../settings/index.js';

const ADMIN: Caller = { keyId: null, name: 'admin key', role: 'admin', deviceId: null, group: null };

function hashKey(key: string): Buffer {
  return createHash('sha256').update(key).digest();
}

@Injectable()
export class Authenticator {
  private readonly adminKeyHash: Buffer | undefined;

  constructor({ adminKey }: Settings) {
    this.adminKeyHash = adminKey === undefined ? undefined : hashKey(adminKey);
  }

  authenticate(key: string): Promise<Caller | null> {
    return Promise.resolve(this.adminKeyHash && timingSafeEqual(hashKey(key), this.adminKeyHash) ? ADMIN : null);
  }
}
