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

# As a city would publish it: Turkish headers, no ids, no centre and no demand. The beds add up to 2,000.
BEDS = """İlçe;Hastane Adı;Yatak;Enlem;Boylam
Konak;Konak Devlet;600;38,41;27,13
Konak;Alsancak;200;38,435;27,145
Karşıyaka;Karşıyaka Devlet;400;38,465;27,11
Çiğli;Çiğli Eğitim;300;38,495;27,06
Balçova;Balçova;400;38,39;27,05
Urla;Urla Devlet;100;38,325;26,765
""".encode()

# Four weeks at 5 units a day, by day number and with no site.
HISTORY = b"day,units\n" + b"".join(b"%d,5\n" % day for day in range(1, 29))

ROAD_KM = b"""id,Bergama,Foca,Tire
Bergama,0,70,180
Foca,70,0,150
Tire,180,150,0
"""

# One truck a day for two hospitals, so that only a pick-up meets both urgent orders.
WEEK = {
    "sites": b"id,role,latitude,longitude,can_host\nC,centre,39.9,32.8,\n"
    b"A,hospital,39.8,33.5,yes\nB,hospital,40,33.6,no\n",
    "products": b"id,shelf_life_days,shortage_cost\nP,3,8\n",
    "supply": b"day,product,age,units\n2025-03-13,P,1,12\n",
    "orders": b"day,site,product,units,urgent\n2025-03-13,A,P,5,yes\n2025-03-13,B,P,5,yes\n",
    "settings": b"setting,value\ndays,3\ntrucks,1\n",
}

# On a straight road. A's urgent platelets are out of stock, and only collecting reaches B within the van's hours.
SHIFT = {
    "sites": b"id,role,x,y,can_collect\nC,centre,0,0,\nI,irradiation,2,1,\nA,hospital,5,0,\nB,hospital,-15,0,yes\n",
    "stock": b"product,units\nRBC,30\nPLT,1\n",
    "vehicles": b"id,capacity,return_by\nVan,50,28\n",
    "orders": b"id,shift,site,product,units,urgent,irradiated\n"
    b"o1,1,A,PLT,3,yes,no\no2,1,A,RBC,4,no,yes\no3,1,B,RBC,5,no,yes\no4,2,A,RBC,2,no,no\n",
    "settings": b"setting,value\nspeed_kmh,60\nroad_factor,1\nshift_start,07:30\n",
}
TWO_VANS = {
    "sites": b"id,name,role,x,y\nC,Centre,centre,0,0\nA,North,hospital,10,0\nB,Harbour,hospital,16,0\n",
    "stock": b"product,units\nRBC,30\n",
    "vehicles": b"id,capacity,available_from,return_by\nEarly,50,0,120\nLate,50,40,120\n",
    "orders": b"site,product,units,deadline_minutes\nA,RBC,3,12\nB,RBC,4,\n",
    "settings": b"setting,value\nspeed_kmh,60\nroad_factor,1\nstop_minutes,5\nminutes_per_unit,1\nshift_start,10:30\n",
}
