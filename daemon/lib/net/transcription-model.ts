/** OpenAI ends `whisper-1` on 26 February 2027, and names this as its successor. */
const CURRENT_MODEL = 'gpt-transcribe';

/** The name that local Whisper servers take for whichever model they have. */
const WHISPER_MODEL = 'whisper-1';

/** What servers answer for a model that they do not have. Nothing was transcribed, so nothing was charged. */
const UNKNOWN_MODEL = [400, 403, 404, 422, 500];

/** Makes a transcription request with the user's model, or else with the first default that the server knows. */
export async function withTranscriptionModel<Answer extends { status: number }>(
  chosen: string | undefined,
  request: (model: string) => Promise<Answer>,
): Promise<Answer> {
  const answer = await request(chosen || CURRENT_MODEL);
  if (chosen || !UNKNOWN_MODEL.includes(answer.status)) return answer;

  // If that fails too, the model was not the cause, and the first answer is the one that says what was.
  const second = await request(WHISPER_MODEL);
  return UNKNOWN_MODEL.includes(second.status) ? answer : second;
}
