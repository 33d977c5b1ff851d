import { refusal } from '../../records/refusal.ts';

/** Each of `hosts` is a name or an address as a URL writes it. With a port, it allows only that port. */
export function checkReceiver(url: string, hosts: readonly string[]): void {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed || !/^https?:$/.test(parsed.protocol))
    throw refusal('invalid-request', 'The url must start with https:// or http://.');
  if (parsed.username || parsed.password)
    throw refusal('invalid-request', 'The url may not hold a user or password. Check the signature instead.');
  const { hostname, port, protocol } = parsed;
  const withPort = `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`;
  if (!hosts.includes(hostname) && !hosts.includes(withPort))
    throw refusal('host-not-allowed', `${withPort} is not among the hosts that QLR_WEBHOOK_HOSTS names.`);
}
