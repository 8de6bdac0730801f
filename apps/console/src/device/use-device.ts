import type { Schemas } from '#client';
import { useLocation, useOutletContext } from 'react-router';

export type Device = Schemas['Device'];

/** The id in the page's address. The router's own parameter would mistake the text `%2F` in an id for a slash. */
export function useDeviceId(): string | undefined {
  const [, section, id] = useLocation().pathname.split('/');
  try {
    return section === 'devices' && id ? decodeURIComponent(id) : undefined;
  } catch {
    return id;
  }
}

/** The device of the page that a view is part of. */
export function useDevice(): Device {
  return useOutletContext<Device>();
}
