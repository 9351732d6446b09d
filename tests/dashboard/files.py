"""A small case on the Gulf of İzmir, as a planner would upload it."""

AWKWARD_NAME = "![](x) $5 to $6 *a* :smile: :red[b] -> {{7*7}} <b>c</b> www.example.invalid"

HOSPITALS = """id,name,role,latitude,longitude
C,Regional centre,centre,38.46,27.22
1,Konak,hospital,38.41,27.13
2,Alsancak,hospital,38.435,27.145
3,Karşıyaka,hospital,38.465,27.11
4,Çiğli,hospital,38.495,27.06
5,Balçova,hospital,38.39,27.05
6,Buca,hospital,38.385,27.17
7,Urla,hospital,38.325,26.765
8,Güzelbahçe,hospital,38.365,26.89
""".encode()

DEMAND = b"""site,demand,demand_sd
1,300,90
2,120,40
3,200,60
4,80,30
5,260,80
6,90,30
7,60,25
8,30,15
"""
