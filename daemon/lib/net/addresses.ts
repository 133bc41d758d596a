import { lookup } from 'node:dns/promises';
import { BlockList, isIP } from 'node:net';
import { matchesHost } from '../text/wildcards.ts';

/** Gives every address of a host name. */
export type Resolver = (hostname: string) => Promise<string[]>;

export const systemResolver: Resolver = async (hostname) =>
  (await lookup(hostname, { all: true })).map(({ address }) => address);

/** IANA's special-purpose ranges that are not reachable across the internet, and multicast. */
const NOT_PUBLIC_V4 = [
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.0.0.0/24',
  '192.0.2.0/24',
  '192.168.0.0/16',
  '198.18.0.0/15',
  '198.51.100.0/24',
  '203.0.113.0/24',
  '224.0.0.0/3',
];

/** Within the global range, these are for documentation or can carry an IPv4 address inside. */
const NOT_PUBLIC_V6 = ['2001::/23', '2001:db8::/32', '2002::/16'];

function blockListOf(ranges: string[], family: 'ipv4' | 'ipv6'): BlockList {
  const list = new BlockList();
  for (const [network = '', prefix] of ranges.map((range) => range.split('/')))
    list.addSubnet(network, Number(prefix), family);
  return list;
}

const notPublicV4 = blockListOf(NOT_PUBLIC_V4, 'ipv4');
const notPublicV6 = blockListOf(NOT_PUBLIC_V6, 'ipv6');
const globalV6 = blockListOf(['2000::/3'], 'ipv6');

export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !notPublicV4.check(address, 'ipv4');
  return isIP(address) === 6 && globalV6.check(address, 'ipv6') && !notPublicV6.check(address, 'ipv6');
}

/** The addresses to connect to for a URL. The caller must use these, since a second lookup could give others. */
export async function vettedAddresses(
  url: URL,
  allowPrivateHosts: string[],
  resolve: Resolver,
  section = 'agent',
): Promise<string[]> {
  const hostname = url.hostname.replace(/^\[|\]$/g, '');
  const addresses = isIP(hostname) ? [hostname] : await resolve(hostname);

  const isListed = allowPrivateHosts.some((listed) =>
    [hostname, url.hostname, url.host].some((name) => matchesHost(listed, name)),
  );
  if (addresses.length === 0) throw new Error(`${hostname} has no address.`);
  if (isListed || addresses.every(isPublicAddress)) return addresses;
  throw new Error(
    `${hostname} is a private or loopback address. The user can list it in allow_private_hosts under [${section}].`,
  );
}
