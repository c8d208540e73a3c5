"""The bot for `audio`."""

import io
import re
import wave

import numpy

from bots.puzzle import Answer, Example, Puzzle

MODEL, REVISION = "openai/whisper-base", "e37978b90ca9030d5170a5c07aadb050351a65bb"
RATE = 16_000
WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


def digits(transcript: str) -> str:
    heard = re.findall(rf"\d|\b(?:{'|'.join(WORDS)})\b", transcript.lower())
    return "".join(str(WORDS.index(each)) if each in WORDS else each for each in heard)


class Listener:
    """Whisper as it comes."""

    def __init__(self) -> None:
        from transformers import AutoModelForSpeechSeq2Seq, AutoProcessor

        self.processor = AutoProcessor.from_pretrained(MODEL, revision=REVISION)
        self.model = AutoModelForSpeechSeq2Seq.from_pretrained(MODEL, revision=REVISION)

    def learn(self, examples: list[Example]) -> None:
        if examples:
            raise ValueError("the listener takes no examples")

    def solve(self, puzzle: Puzzle) -> Answer:
        with wave.open(io.BytesIO(puzzle.media)) as clip:
            frames = clip.readframes(clip.getnframes())
            stretch = RATE / clip.getframerate()
        samples = numpy.frombuffer(frames, numpy.uint8) / 128 - 1
        spectrum = numpy.fft.rfft(samples) * stretch
        sound = numpy.fft.irfft(spectrum, round(len(samples) * stretch))
        heard = self.processor(sound, sampling_rate=RATE, return_tensors="pt")
        tokens = self.model.generate(**heard, language="en", max_new_tokens=24)
        transcript = self.processor.batch_decode(tokens, skip_special_tokens=True)[0]
        # An empty answer would be refused, and not graded.
        return {"text": digits(transcript) or "0"}
