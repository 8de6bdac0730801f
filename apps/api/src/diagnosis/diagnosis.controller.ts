import { getDiagnosis } from '#contract';
import { Handles, Input, type InputOf } from '#platform/http';
import { Controller } from '@nestjs/common';
import { DiagnosisService } from './diagnosis.service.js';

@Controller()
export class DiagnosisController {
  constructor(private readonly diagnoses: DiagnosisService) {}

  @Handles(getDiagnosis)
  diagnose(@Input() { params, query }: InputOf<typeof getDiagnosis>) {
    return this.diagnoses.diagnose(params.id, query.hours);
  }
}
