import { useSyncExternalStore } from 'react';

const STORAGE_NAME = 'dozefleet-key';
const listeners = new Set<() => void>();

export function storedKey(): string | null {
  return localStorage.getItem(STORAGE_NAME);
}

function announce(): void {
  for (const listener of listeners) listener();
}

export function signIn(key: string): void {
  localStorage.setItem(STORAGE_NAME, key);
  announce();
}

export function signOut(): void {
  localStorage.removeItem(STORAGE_NAME);
  announce();
}

function takeKeyFromAddress(): void {
  // Not URLSearchParams, which would read a key's + as a space.
  const [, written] = /^#key=(.+)$/.exec(location.hash) ?? [];
  if (written === undefined) return;
  history.replaceState(history.state, '', location.pathname + location.search);
  try {
    signIn(decodeURIComponent(written));
  } catch {
    signIn(written);
  }
}

/** Signs in from a `#key=…` link, now or later, and follows a sign-in or sign-out in another tab. */
export function watchForKeys(): void {
  takeKeyFromAddress();
  addEventListener('hashchange', takeKeyFromAddress);
  addEventListener('storage', announce);
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function useKey(): string | null {
  return useSyncExternalStore(subscribe, storedKey);
}
