export default async function tearDown() {
  await globalThis.scratchPostgres?.stop();
}
