import type { Command } from '@commander-js/extra-typings';
import { clientCommand, combining, examples } from '../common/index.js';
import { collectFilter } from './options.js';

export function addMqttCommand(program: Command): void {
  clientCommand(program, 'mqtt')
    .description('Connect the devices on an MQTT broker to the service')
    .option('--broker <url>', 'mqtt://, mqtts://, ws:// or wss:// (default: DOZEFLEET_MQTT_BROKER)')
    .option('--username <name>', "the broker's user (default: DOZEFLEET_MQTT_USERNAME)")
    .option('--password <password>', 'its password (default: DOZEFLEET_MQTT_PASSWORD, which other users cannot see)')
    .option('--ca <file>', "the authority that signed the broker's certificate, as PEM")
    .option('--cert <file>', "this client's certificate, as PEM")
    .option('--cert-key <file>', "that certificate's private key, as PEM")
    .option('--topic <filter>', 'also look for kiosk apps here; may be repeated', combining(collectFilter))
    .option('--publish', "keep each device's state on the retained topic dozefleet/ID/state")
    .option('--viewer-key <key>', 'the key that reads those states (default: DOZEFLEET_MQTT_VIEWER_KEY, or else --key)')
    .option('--client-id <id>', 'connect to the broker as ID, ID-apps and ID-state (default: made up once, and kept)')
    .option('--state-dir <folder>', 'where events wait for the service (default: mqtt in the data folder)')
    .addHelpText(
      'after',
      examples(
        'mqtt --broker mqtt://127.0.0.1:1883',
        'mqtt --broker mqtts://broker.example --username dozefleet --ca ca.pem --publish',
        "mqtt --broker mqtt://127.0.0.1:1883 --topic 'shops/+/fully/#'",
      ),
    )
    .action(async (options) => (await import('./run.js')).runMqttCommand(options));
}
