import ipaddr from 'ipaddr.js';
import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';

export type AddressRange = [address: ipaddr.IPv4 | ipaddr.IPv6, prefixLength: number];
export type Resolver = (hostname: string) => Promise<LookupAddress[]>;

/** All of IPv6 that has been given out for the internet. The rest includes old ways of writing an IPv4 address. */
const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
const LOOPBACK = ['127.0.0.1', '::1'];

const contains = (range: AddressRange, address: AddressRange[0]): boolean =>
  address.kind() === range[0].kind() && address.match(range);

const refusal = (host: string): string =>
  `${host} is not a public address. The operator can allow it with DOZEFLEET_WEBHOOK_ALLOW.`;

/** Keeps webhooks from reaching into the network that the service runs in. */
export class TargetGuard {
  private readonly resolving = new Map<string, Promise<LookupAddress[]>>();

  constructor(
    private readonly allowed: readonly AddressRange[],
    private readonly resolve: Resolver = (hostname) => lookup(hostname, { all: true }),
  ) {}

  permits(text: string): boolean {
    // This also unwraps an IPv4 address that is written as IPv6.
    const address = ipaddr.process(text);
    const isPublic = address.range() === 'unicast' && (address.kind() === 'ipv4' || contains(GLOBAL_IPV6, address));
    return isPublic || this.allowed.some((range) => contains(range, address));
  }

  /** Why a URL is refused on its face, or null. A socket does not look an address up, so `lookup` never sees these. */
  refusalOf(url: string): string | null {
    const host = new URL(url).hostname.replace(/^\[|\]$/g, '');
    const addresses = host === 'localhost' ? LOOPBACK : [host].filter((text) => isIP(text) !== 0);
    return addresses.length === 0 || addresses.some((address) => this.permits(address)) ? null : refusal(host);
  }

  /** For a socket, which connects to the very addresses that were checked: a name cannot change its answer between. */
  readonly lookup: LookupFunction = (hostname, options, callback) => {
    this.resolveShared(hostname).then(
      (found) => {
        const permitted = found.filter(({ address }) => this.permits(address));
        const [first] = permitted;
        if (!first) callback(new Error(refusal(`${hostname} (${found[0]?.address ?? 'none'})`)), []);
        else if (options.all) callback(null, permitted);
        else callback(null, first.address, first.family);
      },
      (error: NodeJS.ErrnoException) => callback(error, []),
    );
  };

  /** Look-ups take turns on a few threads, so the many calls to one name whose DNS hangs would hold up all others. */
  private resolveShared(hostname: string): Promise<LookupAddress[]> {
    const found = this.resolving.get(hostname) ?? this.resolve(hostname).finally(() => this.resolving.delete(hostname));
    this.resolving.set(hostname, found);
    return found;
  }
}
