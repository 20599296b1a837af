import html
import io
import re
import time

import openpyxl

PLAN = {"participants": 100, "assets": 1_000_000, "liabilities": 1_500_000}
FILE = "Plan ID,Members,Pot,Liabilities\nN1,10,5,9\nN2,many,5,9\n"


def text(response, status=200):
    assert response.status_code == status, response.text
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def error_beside(response, field):
    assert response.status_code == 400
    return html.unescape(re.search(rf'id="{field}-error"[^>]*>([^<]*)', response.text)[1])


def upload(client, content=FILE, name="plans.csv"):
    return client.post("/load", files={"file": (name, content)}, data={"year": "2024"})


def finished(client, address):
    for _ in range(1200):
        if client.get(f"{address}/progress").json()["state"] != "running":
            return text(client.get(address))
        time.sleep(0.1)
    raise AssertionError("the simulation did not end")


def workbook(client, address):
    return openpyxl.load_workbook(io.BytesIO(client.get(address).content))
