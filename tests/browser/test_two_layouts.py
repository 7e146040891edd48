def test_the_dialog_asks_about_each_file_in_turn(new_tab, data, tmp_path):
    folder = data / "measurements"
    (sent := tmp_path / "generator.csv").write_text((folder / "tx.csv").read_text().replace("I,Q", "a,b"))
    page = new_tab("antennas=16&users=4&trials=40&view=amplifier").page

    def fit(*files):
        for index, file in enumerate(files):
            page.set_input_files(f"#amplifier-files input >> nth={index}", file)
        page.click("[data-action=fit]")

    def answer(heading, roles):
        page.wait_for_selector(f"#preview[open] th >> text={heading}")
        for column, role in roles.items():
            page.get_by_label(f"Role of {column}", exact=True).select_option(role)
        page.click("[data-action=reread]")

    fit(sent, folder / "rx_scope.csv")
    answer("Input: generator.csv", {"input:a": "I", "input:b": "Q"})
    answer("Output: rx_scope.csv", {"output:ch1": "I", "output:ch2": "Q"})
    page.wait_for_selector("text=20.00 dB at")

    fit(folder / "run1.csv", folder / "run2.csv")
    page.wait_for_selector("#preview[open] >> text=each is a whole sweep")
    answer("Output: run2.csv", {"input:Pout (dBm)": ""})
    page.wait_for_selector("text=17.00 dB at")
