"""Shows that scripts/check_layers.py fails on each fault that it is meant to catch."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "scripts/check_layers.py"


def check(files):
    """The exit status and the messages, for a source folder that holds these files."""
    with tempfile.TemporaryDirectory() as folder:
        for name, source in files.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(source)
        command = [sys.executable, SCRIPT, folder]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        return run.returncode, run.stderr.replace(f"{folder}/", "").strip()


class CheckLayers(unittest.TestCase):
    def test_an_import_that_points_up_fails_however_it_is_written(self):
        for source in [
            "use crate::gate::Gate;",
            "use crate::{db::{self, Db as Pool}, gate::{Gate,},};",
            "fn f() { crate::gate::Gate(); }",
            "use super::super::gate::Gate;",
            "mod tests { use super::super::super::gate::Gate; }",
        ]:
            with self.subTest(source):
                self.assertEqual(
                    check({"buffer/pack.rs": source}),
                    (1, "buffer/pack.rs: buffer may not import gate::Gate"),
                )

    def test_imports_that_point_down_pass_and_so_do_comments_and_strings(self):
        source = """
            // crate::cli
            use crate::{buffer::Pack, db};
            const TEXT: &str = "crate::http {";
            mod tests { use super::*; }
        """
        self.assertEqual(check({"gate/handout.rs": source}), (0, ""))

    def test_pictures_may_not_use_the_database(self):
        self.assertEqual(
            check({"pictures/index.rs": "use crate::db;"}),
            (1, "pictures/index.rs: pictures may not import db"),
        )

    def test_a_folder_that_is_in_no_layer_fails(self):
        self.assertEqual(
            check({"misc/mod.rs": ""}), (1, "misc/mod.rs: misc is in no layer")
        )

    def test_files_that_import_each_other_fail(self):
        status, message = check(
            {"db/a.rs": "use super::b::B;", "db/b.rs": "use crate::db::a;"}
        )
        self.assertEqual(status, 1)
        self.assertIn("circle: db/a.rs, db/b.rs", message)
