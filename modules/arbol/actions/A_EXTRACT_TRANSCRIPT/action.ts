import { shellQuote } from '../../../../daemon/text.ts';
import { type ActionContext, failure } from '../../core/action.ts';

const NOT_INSTALLED = 127;
const MAX_LENGTH = 500_000;

// The generic extractor would follow a page's links to anywhere.
const OPTIONS = `--use-extractors default,-generic --no-playlist --playlist-items 1 --skip-download --no-simulate --write-subs --write-auto-subs --sub-format vtt --print '%(id)s %(title)j'`;

/** Automatic subtitles roll, so that each line comes two or three times. */
function textOfSubtitles(vtt: string): string {
  const lines = vtt
    .replaceAll('\r', '')
    .split('\n\n')
    .flatMap((cue) => cue.split(/^.*-->.*$/m)[1]?.split('\n') ?? [])
    .map((line) =>
      line
        .replace(/<[^<>]*>/g, '')
        .replaceAll('&nbsp;', ' ')
        .replaceAll('&gt;', '>')
        .replaceAll('&lt;', '<')
        .replaceAll('&amp;', '&')
        .trim(),
    )
    .filter(Boolean);
  return lines.filter((line, index) => line !== lines[index - 1]).join(' ');
}

export default {
  async execute(
    input: { url: string; language?: string },
    { capabilities }: ActionContext<'shell' | 'fetch'>,
  ) {
    const { url, language = 'en' } = input;
    // This throws for a private address, which yt-dlp would not mind.
    await capabilities.fetch(url, { method: 'HEAD' });

    // yt-dlp matches in any case, and calls English from Arabic en-ar. Only a region, as in en-GB, is in capitals.
    const tracks = `${language},${language}-orig,${language}-(?-i:[A-Z]{2}|[A-Z][a-z]{3}|[0-9]{3})`;
    const { stdout, stderr, code } = await capabilities.shell(`folder=$(mktemp -d) || exit 1
trap 'rm -rf "$folder"' EXIT
yt-dlp ${OPTIONS} --sub-langs ${shellQuote(tracks)} -o "$folder/video" -- ${shellQuote(url)} || exit
name="$folder"/video.${shellQuote(language)}
for file in "$name.vtt" "$name"-[[:upper:][:digit:]]*.vtt "$name-orig.vtt"; do [ -f "$file" ] && cat "$file" && break; done
exit 0`);
    if (code === NOT_INSTALLED) throw failure('blocked', 'yt-dlp is not on the PATH. Install it.');
    if (code !== 0)
      throw failure(
        /HTTP Error 429/.test(stderr) ? 'transient' : 'error',
        `yt-dlp failed: ${stderr.trim().slice(-300)}`,
      );

    const [, video_id, title = 'null', vtt = ''] = /^(\S+) (".*")\n([\s\S]*)/.exec(stdout) ?? [];
    const content = textOfSubtitles(vtt).slice(0, MAX_LENGTH);
    if (!content) throw new Error(`The video has no subtitles in "${language}". Set language.`);
    return { ...input, content, video_id, title: JSON.parse(title), source: 'yt-dlp' };
  },
};
