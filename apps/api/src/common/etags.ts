import { createHash, type Hash } from 'node:crypto';
import type { Policy } from '#contract';
import { ProblemException } from '#platform/http';
import type { FastifyReply } from 'fastify';

export function etagOfHash(hash: Hash): string {
  return `"${hash.digest('hex').slice(0, 24)}"`;
}

export function etagOf(content: unknown): string {
  return etagOfHash(createHash('sha256').update(JSON.stringify(content)));
}

export function etagOfRevision(revision: number | null): string {
  return `"${revision ?? 0}"`;
}

export function withEtag(reply: FastifyReply, policy: Policy): Policy {
  void reply.header('etag', etagOfRevision(policy.revision));
  return policy;
}

/** A proxy that compresses an answer marks its ETag as weak, and the client sends that back. */
export function listsEtag(header: string, etag: string): boolean {
  const bare = (tag: string) => tag.trim().replace(/^W\//, '').replaceAll('"', '');
  return header.trim() === '*' || header.split(',').some((tag) => bare(tag) === bare(etag));
}

export function requireMatch(ifMatch: string | undefined, etag: string, what: string): void {
  if (ifMatch === undefined || listsEtag(ifMatch, etag)) return;
  throw new ProblemException(412, `The ${what} has changed since it was read. Read it again, and redo the change.`);
}
