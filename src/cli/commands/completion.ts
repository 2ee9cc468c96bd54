import { writeOut } from '../../core/log/console';
import { LOG_LEVELS } from '../../core/log/logger';
import { EXIT } from '../exit-codes';
import type { CliOption, CommandContext } from '../tool';

const choicesOf = ({ name, choices = [] }: CliOption): readonly string[] =>
  name === 'level' ? LOG_LEVELS : choices;

/** Kettle writes a colon before a pair. */
function signOf({ value }: CliOption): string {
  if (!value || value.startsWith('[')) {
    return '';
  }
  return value.includes('=') ? ':' : '=';
}

const wordOf = (option: CliOption): string => `-${option.name}${signOf(option)}`;
const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Bash cuts a word at `=`, so the option stands one or two words before its value. */
function forBash(tool: string, options: readonly CliOption[]): string {
  const cases = options
    .filter((option) => choicesOf(option).length > 0)
    .map((option) => `    -${option.name}=) words='${choicesOf(option).join(' ')}' ;;`);
  return `_${tool}() {
  local word=\${COMP_WORDS[COMP_CWORD]} before=\${COMP_WORDS[COMP_CWORD - 1]} words=
  if [[ $word == = ]]; then
    before+== word=
  elif [[ $before == = ]]; then
    before=\${COMP_WORDS[COMP_CWORD - 2]}=
  fi
  case $before in
${cases.join('\n')}
    *) [[ $word == -* ]] && words='${options.map(wordOf).join(' ')}' ;;
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
  [[ $COMPREPLY != *[=:] ]] || compopt -o nospace 2>/dev/null
}
complete -o default -F _${tool} ${tool} ${tool}.sh
`;
}

function forZsh(tool: string, options: readonly CliOption[]): string {
  const specs = options.map((option) => {
    const about = (option.about ?? '').replace(/[[\]:]/g, '\\$&');
    const choices = choicesOf(option);
    const values = choices.length > 0 ? `(${choices.join(' ')})` : '_files';
    const [sign, value] = signOf(option) ? ['=-', `:value:${values}`] : ['', ''];
    return quoted(`*-${option.name}${sign}[${about}]${value}`);
  });
  return `_${tool}() {
  _arguments ${[...specs, "'*:file:_files'"].join(' \\\n    ')}
}
compdef _${tool} ${tool} ${tool}.sh
`;
}

function forFish(tool: string, options: readonly CliOption[]): string {
  const lines = options.map((option) => {
    const choices = choicesOf(option);
    const takes = signOf(option) ? ' -r' : '';
    const values = choices.length > 0 ? ` -f -a '${choices.join(' ')}'` : '';
    return `complete -c ${tool} -o ${option.name}${takes}${values} -d ${quoted(option.about ?? '')}\n`;
  });
  return `${lines.join('')}complete -c ${tool}.sh -w ${tool}\n`;
}

const SCRIPTS = { bash: forBash, zsh: forZsh, fish: forFish };

export default async function completion({ tool, line }: CommandContext): Promise<number> {
  const shown = tool.options.filter(({ about }) => about);
  writeOut(SCRIPTS[line.value('completion') as keyof typeof SCRIPTS](tool.name, shown));
  return EXIT.success;
}
