/** The value of one series of a service's `/metrics`, named without the prefix. A counter that never counted is 0. */
export async function metric(service, series: string) {
  const { body } = await service.request('GET', '/metrics');
  const line = body.split('\n').find((each) => each.startsWith(`dozefleet_${series} `));
  return Number(line?.split(' ').at(-1) ?? 0);
}
