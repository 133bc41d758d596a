import { basename } from 'node:path';
import { messageOf } from '../../daemon/errors.ts';
import type { Channel, OutgoingMessage, SendResult } from '../notify/index.ts';
import { apiKey, STOCK_VOICE_ID, type VoiceContext } from './config.ts';
import { type NamedVoice, OriginalFiles, type Preferences } from './original-files.ts';
import { findPlayers, findSystemVoice } from './programs.ts';
import type { VoiceHealth } from './responses.ts';
import type { Speaker } from './speaker.ts';
import { isTooLongToSay, SPOKEN_LENGTH, toUtterance } from './utterance.ts';

export type VoiceSource = () => Promise<Omit<NamedVoice, 'name'> | undefined>;

/** The outbox sends one message at a time on each channel, so its queue for this one is the playback queue. */
export class VoiceChannel implements Channel {
  readonly name = 'voice';
  readonly isLocalDevice = true;
  readonly maxWaiting = 50;
  readonly digestCapacity = SPOKEN_LENGTH;
  mainVoiceSource: VoiceSource | undefined;
  private mainVoice: Omit<NamedVoice, 'name'> | undefined;
  private speaker: Speaker | undefined;
  private lastError: string | undefined;
  private readonly files: OriginalFiles;
  private readonly context: VoiceContext;

  constructor(context: VoiceContext) {
    this.context = context;
    this.files = new OriginalFiles(context);
  }

  missingSetting(): string | undefined {
    if (findSystemVoice(this.context) || !this.whyNotElevenLabs()) return undefined;
    return `There is no system voice: install espeak-ng. ${this.whyNotElevenLabs()}`;
  }

  async send({ text, details }: OutgoingMessage, signal: AbortSignal): Promise<SendResult> {
    this.mainVoice = await this.mainVoiceSource?.();
    const utterance = toUtterance(text, details, this.preferences(), this.defaultVoiceId());
    if (!utterance.text)
      return { outcome: 'refused', reason: 'The message holds nothing that can be spoken.' };

    try {
      this.speaker ??= new (await import('./speaker.ts')).Speaker(this.context);
      await this.speaker.speak(utterance, signal);
      this.lastError = undefined;
      const reason = isTooLongToSay(text)
        ? `Only the first ${SPOKEN_LENGTH} characters were spoken.`
        : undefined;
      return { outcome: 'sent', reason };
    } catch (error) {
      // Speech that comes hours late, when a speaker is plugged in, would only startle.
      this.lastError = this.context.secrets.redact(messageOf(error));
      return { outcome: 'refused', reason: this.lastError };
    }
  }

  showsDesktop(): boolean {
    return this.files.read().showsDesktop && (this.context.use('notify')?.isSetUp('desktop') ?? false);
  }

  forgetFailures(): void {
    this.speaker = undefined;
    this.lastError = undefined;
  }

  /** The original's fields, and then ours. */
  health(): VoiceHealth {
    const { voices, pronunciations, warnings } = this.files.read();
    const fallbackReason = this.whyNotElevenLabs() ?? this.speaker?.fallbackReason;
    return {
      initialized: true,
      enabled: true,
      voice_system: fallbackReason ? basename(findSystemVoice(this.context) ?? 'none') : 'ElevenLabs',
      default_voice_id: this.defaultVoiceId(),
      stand_in_voice_id: this.speaker?.elevenLabs.standInVoiceId ?? null,
      api_key_configured: apiKey(this.context) !== undefined,
      pronunciation_rules: pronunciations.size,
      configured_voices: voices.map(({ name }) => name),
      desktop_notifications: this.showsDesktop(),
      fallback_reason: fallbackReason ?? null,
      last_error: this.lastError ?? null,
      warnings,
      problem:
        this.speaker?.elevenLabs.accountProblem &&
        this.context.secrets.redact(this.speaker.elevenLabs.accountProblem),
    };
  }

  private preferences(): Preferences {
    const stored = this.files.read();
    return this.mainVoice
      ? { ...stored, voices: [{ name: 'main', ...this.mainVoice }, ...stored.voices] }
      : stored;
  }

  private defaultVoiceId(): string {
    const { default_voice_id, voice_id } = this.context.config.voice;
    const main = this.preferences().voices.find(({ name }) => name === 'main');
    return default_voice_id || voice_id || main?.id || STOCK_VOICE_ID;
  }

  private whyNotElevenLabs(): string | undefined {
    if (!apiKey(this.context))
      return 'There is no ElevenLabs key. Set ELEVENLABS_API_KEY in .env to use its voices.';
    if (findPlayers(this.context).length > 0) return undefined;
    return this.context.config.voice.player
      ? 'The player under [voice] was not found. Correct it.'
      : 'There is no audio player for ElevenLabs. Install ffplay or mpg123, or set player under [voice].';
  }
}
