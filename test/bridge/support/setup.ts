import { startService } from '../../support/service.js';
import { startBench } from './bench.js';

/** One service for the calling file, and a new bench for each of its tests. The bridge has a key of its own role. */
export function useBench(onReady) {
  let service, key, bench;
  beforeAll(async () => {
    service = await startService();
    key = (await service.client.post('/v1/keys', { body: { name: 'bench', role: 'bridge' } })).key;
  });
  beforeEach(async () => {
    bench = await startBench(service, key);
    onReady({ bench, service, key });
  });
  afterEach(() => bench.stop());
  afterAll(() => service.stop());
}
