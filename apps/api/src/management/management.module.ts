import { Module } from '@nestjs/common';
import { DevicesModule } from '../devices/devices.module.js';
import { AccessController } from './access/access.controller.js';
import { KeysService } from './access/keys.service.js';
import { CommandsController } from './commands/commands.controller.js';
import { CommandsService } from './commands/commands.service.js';
import { ConfigurationController } from './configuration/configuration.controller.js';
import { ConfigurationService } from './configuration/configuration.service.js';
import { DecisionsController } from './decisions/decisions.controller.js';
import { DecisionsService } from './decisions/decisions.service.js';
import { DesiredController } from './desired/desired.controller.js';
import { DesiredService } from './desired/desired.service.js';
import { OutOfStepService } from './desired/out-of-step.service.js';
import { GroupsController } from './groups/groups.controller.js';
import { GroupsService } from './groups/groups.service.js';
import { PolicyController } from './policy/policy.controller.js';
import { PolicyService } from './policy/policy.service.js';
import { PreviewService } from './policy/preview.service.js';
import { RolloutsService } from './policy/rollouts.service.js';
import { RequestsController } from './whitelist/requests.controller.js';
import { RequestsService } from './whitelist/requests.service.js';
import { TemporaryService } from './whitelist/temporary.service.js';
import { WhitelistController } from './whitelist/whitelist.controller.js';
import { WhitelistService } from './whitelist/whitelist.service.js';

@Module({
  imports: [DevicesModule],
  controllers: [
    AccessController,
    CommandsController,
    ConfigurationController,
    DecisionsController,
    DesiredController,
    GroupsController,
    PolicyController,
    RequestsController,
    WhitelistController,
  ],
  providers: [
    CommandsService,
    ConfigurationService,
    DecisionsService,
    DesiredService,
    GroupsService,
    KeysService,
    OutOfStepService,
    PolicyService,
    PreviewService,
    RequestsService,
    RolloutsService,
    TemporaryService,
    WhitelistService,
  ],
  exports: [OutOfStepService],
})
export class ManagementModule {}
