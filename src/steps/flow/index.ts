export default {
  Append: () => import('./append'),
  BlockUntilStepsFinish: () => import('./block-until-steps-finish'),
  BlockingStep: () => import('./blocking-step'),
  Injector: () => import('./injector'),
  JobExecutor: () => import('./job-executor'),
  Mapping: () => import('./mapping'),
  MappingInput: () => import('./mapping-input'),
  MappingOutput: () => import('./mapping-output'),
  PrioritizeStreams: () => import('./prioritize-streams'),
  SimpleMapping: () => import('./simple-mapping'),
  SwitchCase: () => import('./switch-case'),
  TransExecutor: () => import('./trans-executor'),
};
