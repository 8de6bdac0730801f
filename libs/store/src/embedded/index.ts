export { claimServer, type Claim, type Refusal } from './claim.js';
