"""Gives each learning bot a few examples, and has the real service grade it."""

import csv
import json
import os
import re
import subprocess
import sys
import unittest
from pathlib import Path
from unittest import mock

import torch
from bots import colours, curve, distortion, report, rotation, service, work
from bots.listener import digits
from bots.score import Score


class Bots(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        torch.set_num_threads(1)
        torch.set_grad_enabled(False)
        cls.service = cls.enterClassContext(service.start(os.environ["STOCKADE"]))

    def score(self, kind, name, labelled, attempts, *site_flags):
        bot = curve.new_bot(kind, name)
        bot.learn(curve.examples(self.service, kind, labelled, "smoke"))
        sitekey = self.service.add_puzzle_site(kind, *site_flags)
        self.addCleanup(self.service.run, "site", "remove", kind)
        return Score().play(self.service, sitekey, bot, attempts)

    def test_the_service_can_grade_a_bot_of_every_kind(self):
        # The crate's own tests hold this page to the kinds that exist.
        kinds = re.findall(r"(?m)^## ([a-z-]+)$", Path("docs/kinds.md").read_text())
        self.assertEqual(set(kinds) - {"work"}, set(curve.BOTS))
        for kind in sorted(curve.BOTS.keys() - {"audio"}):
            with self.subTest(kind):
                # An answer of the wrong shape is refused, which raises an error.
                labelled = 8 if kind == "imagination" else 2
                score = self.score(kind, curve.BOTS[kind][0], labelled, 2)
                self.assertEqual(score.attempts, 2)

    def test_the_pretrained_bot_beats_guessing(self):
        # It gets about two rounds in three, and guessing gets one in six.
        score = self.score("anomaly", "pretrained", 16, 40, "--rounds", "1")
        self.assertGreaterEqual(score.passes, 15)

    def test_the_command_reports_that_whisper_hears_the_digits(self):
        self.assertEqual(digits("Four, 1-7 nine and someone's zero."), "41790")
        out = self.service.folder / "out"
        command = f"kinds --kind audio --attempts 6 --out {out} --binary".split()
        command = [sys.executable, "-m", "bots.main", *command, os.environ["STOCKADE"]]
        self.assertIn(
            "| `audio` | `whisper` |", subprocess.check_output(command, text=True)
        )
        [bot] = json.loads((out / "kinds.json").read_text())["bots"]
        self.assertGreaterEqual(bot["stages"][0]["score"]["passes"], 1)

    def test_work_is_priced_by_what_the_service_asks_for(self):
        costs = work.measure(self.service)
        self.assertAlmostEqual(costs.high_risk / costs.low_risk, 32)
        self.assertAlmostEqual(costs.long_work / costs.low_risk, 128)

    def test_a_distortion_and_a_change_of_colours_are_measured(self):
        binary = os.environ["STOCKADE"]
        trial = distortion.Trial("flip", "small", 2, distortion.NATURAL, [])
        table = report.distortion([distortion.measure(binary, trial, "tilt=0", 2)])
        self.assertRegex(table, r"\| `flip` \| `tilt=0` \| 2 \| \d+% ")
        change = colours.measure(binary, "flip", "grey", 2, 3)
        self.assertEqual((change.before.score.attempts, change.after.attempts), (3, 3))

    @mock.patch.multiple(rotation, PICTURES=12, SIGHTINGS={"small": [2]}, REPLACED=[1])
    def test_a_replaced_library_is_measured_and_plotted(self):
        out = self.service.folder / "exported"
        self.service.run("library", "export", str(out))
        with (out / "manifest.csv").open(encoding="utf-8-sig") as manifest:
            rows = [row for row in csv.DictReader(manifest) if row["upright"] == "yes"]
        files = list({row["labels"]: out / row["file"] for row in rows}.values())
        found = {"own": files[:24], "other": files[24:36]}
        result = rotation.measure(os.environ["STOCKADE"], found, "own", "small", 2)
        self.assertIn("| 0% replaced | 100% replaced |", report.rotation([result]))
        report.plot([result], out / "chart.png")
        self.assertEqual((out / "chart.png").read_bytes()[:4], b"\x89PNG")


class Figures(unittest.TestCase):
    def test_the_interval_is_wilsons(self):
        low, high = Score(attempts=263, passes=81).interval()
        self.assertEqual((round(low, 4), round(high, 4)), (0.2553, 0.3662))

    def test_a_risky_pass_costs_every_attempts_work_but_no_more_than_long_work(self):
        curves = {
            (kind, "small"): [curve.Stage(64, 3.0, Score(100, passes, seconds=10))]
            for kind, passes in [("flip", 50), ("match", 0)]
        }
        rows = report.kinds(curves, work.WorkCosts(1, 32, 128)).splitlines()
        self.assertIn("| 64, 3 s | 0.2 (0.17–0.25) | 64 (54–79) |", rows[2])
        self.assertIn("| not reached | ∞ (2.7–∞) | 130 (130–130) |", rows[3])
