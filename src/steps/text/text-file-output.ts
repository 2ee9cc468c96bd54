export { textOutputStep as default } from '../../core/formats/text/output-step';
